// The example's upload list in headless Chromium, under StrictMode, against the example's own server.
import { eventually, startExample, type ExampleServer } from './browser/example'
import { onEachPage, type Visit } from './browser/pages'

let visit: Visit
let server: ExampleServer

onEachPage((opened) => (visit = opened))
beforeAll(async () => void (server = await startExample()))
afterAll(() => server.close())
beforeEach(() => visit.page.goto(`${server.url}uploads.html`))

// The server takes 15 s over a large file, so it is still running when the test cancels it.
const large = (name: string) => ({ name, mimeType: 'video/mp4', buffer: Buffer.alloc(3_000_000) })
const small = (name: string) => ({ name, mimeType: 'text/plain', buffer: Buffer.from('hello') })

const choose = (...files: Array<ReturnType<typeof small>>) => visit.page.locator('input').setInputFiles(files)
const click = (name: string) => visit.page.getByRole('button', { name, exact: true }).click()
const statuses = () => visit.page.locator('.upload .status').allTextContents()
const seenOf = (name: string) => () =>
  server.printed.filter((line) => line.endsWith(` ${name}`)).map((line) => line.split(' ')[0])

test('cancel aborts a running upload at the server, and keeps a waiting one from it', async () => {
  await choose(large('a.mp4'), large('b.mp4'), small('c.txt'), small('d.txt'))
  await eventually(statuses, ['Uploading', 'Uploading', 'Waiting', 'Waiting'])
  await eventually(seenOf('a.mp4'), ['started'])
  await click('Cancel c.txt')
  await click('Cancel a.mp4')
  await eventually(seenOf('a.mp4'), ['started', 'aborted'])
  await eventually(statuses, ['Cancelled', 'Uploading', 'Cancelled', 'Done'])
  expect([seenOf('b.mp4')(), seenOf('c.txt')()]).toEqual([['started'], []])

  await click('Retry a.mp4')
  await eventually(seenOf('a.mp4'), ['started', 'aborted', 'started'])
  await eventually(statuses, ['Uploading', 'Uploading', 'Cancelled', 'Done'])
})

test('a failed upload says why, and its retry is shown as waiting and then as done', async () => {
  await choose(small('flaky.txt'))
  await eventually(statuses, ['Failed'])
  expect(await visit.page.locator('.upload small').textContent()).toBe('The server answered 503')
  expect(visit.complaints.splice(0)).toEqual([expect.stringContaining('503')])
  await click('Pause')
  await click('Retry flaky.txt')
  await eventually(statuses, ['Waiting'])
  await click('Resume')
  await eventually(statuses, ['Done'])
  await eventually(seenOf('flaky.txt'), ['started', 'failed', 'started', 'stored'])
})
