import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { boom, explode, takeReports, timed } from '../support'

timed('forget reports a key that throws', async () => {
  S.share(TE.right<never, number>, { key: explode }).forget(1)()
  expect(takeReports()).toEqual([boom])
})

test('forget does nothing on a function that was shared with bad options', () =>
  expect(S.share(TE.right<never, number>, { maxSize: -1 }).forget(1)).not.toThrow())
