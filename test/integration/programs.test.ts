// Runs the crawler, the import and the service as a user would, against the build in dist.
import { spawn, type ChildProcess } from 'node:child_process'
import { once } from 'node:events'
import { connect } from 'node:net'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { mainOf, ROOT, runIn, WITH_TSX } from './run-example'

const run = (example: string, args: ReadonlyArray<string> = [], wrapper: ReadonlyArray<string> = []) =>
  runIn(ROOT, mainOf(example), args, wrapper)

function numbersIn(text: string, pattern: RegExp): number[] {
  expect(text).toMatch(pattern)
  return pattern.exec(text)?.slice(1).map(Number) ?? []
}

describe('crawler', () => {
  test('reads each page once, retries only what may pass, and keeps to its concurrency', () => {
    // 200 pages and the dead link, then second tries for eight 503s and one timeout.
    expect(run('crawler')).toEqual({
      status: 0,
      stderr: '',
      stdout: [
        'broken: /gone (HTTP 404)',
        '200 pages read of 201 found',
        'the site saw 210 requests, and served at most 4 at once\n'
      ].join('\n')
    })
  })

  test('cancels the whole tree at its deadline', () => {
    const { status, stdout, stderr } = run('crawler', ['700ms'])
    expect({ status, stderr }).toEqual({ status: 1, stderr: '' })
    const [cancelled] = numbersIn(stdout, /Timed out after 700 ms, (\d+) jobs cancelled/)
    const [requests] = numbersIn(stdout, /saw (\d+) requests/)
    expect(cancelled).toBeGreaterThan(0)
    // Four slots and 20 ms a page allow about 140.
    expect(requests).toBeLessThan(170)
  })
})

describe('import-file', () => {
  test('stores each good line once from a file larger than its heap, and waits when told to', () => {
    const lines = 250_000 // 69 MB
    const bad = [0, 1, 2, 3, 4].flatMap((block) => [block * 50_000 + 7, (block + 1) * 50_000])
    const smallHeap = ['env', 'NODE_OPTIONS=--max-old-space-size=56']
    const { status, stdout, stderr } = run('import-file', [String(lines)], smallHeap)
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' })
    expect(stdout.match(/(?<=^line )\d+/gm)?.map(Number)).toEqual(bad)
    expect(stdout).toContain('249990 imported, 10 failed')

    const [rows, requests, sum] = numbersIn(stdout, /stored (\d+) rows in (\d+) requests; their ids add up to (\d+)/)
    expect(rows).toBe(lines - bad.length)
    expect(sum).toBe(bad.reduce((total, id) => total - id, (lines * (lines + 1)) / 2))
    expect(rows / requests).toBeGreaterThan(250)

    // Only the four requests that were already on their way can meet a lockout.
    const [refused, lockouts] = numbersIn(stdout, /refused (\d+) requests in (\d+) lockouts/)
    expect(lockouts).toBeGreaterThanOrEqual(3)
    expect(refused).toBeLessThanOrEqual(4 * lockouts)
  })

  test.each([0, 3])('ends after a file of %i lines, too few for a batch', (lines) => {
    const { status, stdout } = run('import-file', [String(lines)])
    expect(status).toBe(0)
    expect(stdout).toContain(`stored ${lines} rows`)
  })
})

test.each(['crawler', 'import-file'])('%s refuses an argument that it cannot read', (example) => {
  expect(run(example, ['plenty'])).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining('plenty') })
})

describe('graceful-shutdown', () => {
  test('finishes what it can, rolls back the rest, and only then disconnects', () => {
    const { status, stdout, stderr } = run('graceful-shutdown')
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' })
    expect(stdout.match(/(?<=^service: ).*/gm)?.slice(1)).toEqual([
      'begin 700',
      'begin 60000',
      'SIGTERM: taking no more work',
      'commit 700',
      'begin 30000',
      'roll back 60000',
      'roll back 30000',
      'disconnect',
      '1 finished, 3 cancelled, 1 refused'
    ])
    expect(stdout.match(/(?<=^client: {2}).*/gm)?.sort()).toEqual([
      '/1 got no connection',
      '/30000 got 503 Cancelled',
      '/30000 got 503 Cancelled',
      '/30000 got 503 QueueFull',
      '/60000 got 503 Cancelled',
      '/700 got 200 done'
    ])
  })

  let child: ChildProcess | undefined
  afterEach(() => void child?.kill('SIGKILL'))

  test('outlasts a second signal, and exits despite a client that never finishes its request', async () => {
    const service = spawn(process.execPath, [...WITH_TSX, join(ROOT, 'examples/graceful-shutdown/service.ts')])
    child = service
    const exited = once(service, 'close')
    const log = createInterface({ input: service.stdout })[Symbol.asyncIterator]()
    const nextLine = async (): Promise<string> => (await log.next()).value
    const url = new URL((await nextLine()).replace('listening on ', ''))

    const stalled = connect(Number(url.port), url.hostname).on('error', () => undefined)
    stalled.resume().write('GET /1 HTTP/1.1\r\n')
    const answer = fetch(new URL('/500', url)).then((response) => response.text())
    expect(await nextLine()).toBe('begin 500')
    service.kill('SIGINT')
    expect(await nextLine()).toBe('SIGINT: taking no more work')
    service.kill('SIGTERM')

    expect(await answer).toBe('done')
    expect([await nextLine(), await nextLine()]).toEqual(['commit 500', 'disconnect'])
    expect(await exited).toEqual([0, null])
  }, 20_000)
})
