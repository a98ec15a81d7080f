// Failures and shields in work that goes on after its caller has been answered.
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { boom, outcomes, takeReports, timed, until, wait, type Step } from '../support'

describe("a bracket's failed release hides nothing to report", () => {
  const bracket = (use: Step) =>
    S.bracket(
      TE.right(1),
      () => use,
      () => TE.left('closed')
    )

  timed('if its use succeeded', async () =>
    expect([await outcomes(bracket(TE.right(1))), takeReports()]).toEqual(['!closed@0', []])
  )

  timed('if its use failed with the same error', async () =>
    expect([await outcomes(bracket(TE.left('closed'))), takeReports()]).toEqual(['!closed@0', []])
  )
})

timed('a function that throws after it has called `done` is reported', async () => {
  const task = S.fromCallback<never, string>((done) => {
    done(null, 'a')
    throw boom
  })
  expect([await outcomes(task), takeReports()]).toEqual(['a@0', [boom]])
})

for (const Bug of [TypeError, ReferenceError, RangeError, SyntaxError])
  timed(`a ${Bug.name} after an abort is reported`, async () => {
    await S.withTimeout(5)(S.cancellable(() => () => wait(10).then(() => Promise.reject(new Bug()))))()
    await until(20)
    expect(takeReports()).toMatchObject([{ cause: { name: Bug.name } }])
  })

timed('a rejection from before the abort is not taken for an answer to it', async () => {
  const failure = S.cancellable(() => () => Promise.reject(boom))
  await S.withTimeout(5)(() => failure().then((result) => wait(10).then(() => result)))()
  await until(20)
  expect(takeReports()).toMatchObject([{ cause: boom }])
})

timed('a task that `scoped` has bound is cancelled with that scope, though called in another', async (work) => {
  let bound: Step = TE.right('')
  const owner = outcomes(S.withTimeout(5)(S.scoped((bind) => ((bound = bind(work.polite('a', 50))), S.sleep(50)))))
  await S.withTimeout(100)(bound)()
  expect([await owner, work.aborts]).toEqual(['!Timeout@5', 'a@5'])
})
