/** @jest-environment jsdom */
import { render } from '@testing-library/react'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { page, SERVER_HTML } from './page'
import { advance, onFakeTime } from './support'

onFakeTime()

test("the server's HTML hydrates without a mismatch, though the browser's queue has worked and has a new concurrency", async () => {
  const queue = S.unsafeMakeQueue({ concurrency: 2 })
  await queue.run(TE.right('early'))()
  queue.configure({ concurrency: 5 })()
  const container = Object.assign(document.createElement('div'), { innerHTML: SERVER_HTML })
  const paragraph = container.firstChild
  render(page(queue, TE.right), { container, hydrate: true })
  await advance(100)
  expect(container.firstChild).toBe(paragraph)
  expect(container.textContent).toBe('loaded, succeeded, 1 stored, 2 done, 5 slots')
})
