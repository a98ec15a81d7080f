// Runs the gateway, the crawler, the import and the daemon as a user would, against the build in dist.
import { spawn, type ChildProcess } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { connect } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { mainOf, ROOT, runIn, WITH_TSX } from './run-example'

const run = (example: string, args: ReadonlyArray<string> = [], wrapper: ReadonlyArray<string> = []) =>
  runIn(ROOT, mainOf(example), args, wrapper)

function numbersIn(text: string, pattern: RegExp): number[] {
  expect(text).toMatch(pattern)
  return pattern.exec(text)?.slice(1).map(Number) ?? []
}

describe('llm-gateway', () => {
  test('never passes the quota, outlasts a wild Retry-After and a quiet stream, and shares by tokens', () => {
    const { status, stdout, stderr } = run('llm-gateway')
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' })
    expect(stdout).toMatch(/^\d+% of the token quota used/m)
    expect(stdout).toContain("429s: 0 for passing the quota, 1 that asked for a day's wait")
    expect(stdout).toContain('trying again: too many requests')
    expect(stdout).toMatch(/trying again: .*500 ms/)

    // Equal shares of requests would give essays four times the tokens of chat.
    const [essays, chat] = numbersIn(stdout, /essays: (\d+) tokens\nchat: (\d+) tokens\ntrial: \d+ tokens/)
    expect(Math.max(essays, chat) / Math.min(essays, chat)).toBeLessThan(1.5)
  })

  test('uses most of the quota, and keeps a trial to its tier, on virtual time', () => {
    const { status, stdout, stderr } = runIn(ROOT, join(__dirname, 'simulated-gateway.ts'))
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' })
    const { essays, chat, trial } = JSON.parse(stdout)
    // Ten periods allow 100,000 tokens. The estimates alone would use 40% of them.
    expect(essays + chat + trial).toBeGreaterThan(80_000)
    expect(essays + chat + trial).toBeLessThanOrEqual(100_000)
    expect(Math.abs(essays - chat)).toBeLessThan(2000)
    expect(trial).toBeGreaterThan(3000)
    expect(trial).toBeLessThanOrEqual(6000)
  })
})

describe('crawler', () => {
  test('reads each page once, retries only what may pass, and keeps to both its limits', () => {
    // 200 pages and the dead link, then second tries for eight 503s and one timeout.
    expect(run('crawler')).toEqual({
      status: 0,
      stderr: '',
      stdout: [
        'broken: /gone (HTTP 404)',
        '200 pages read of 201 found',
        'the site saw 210 requests',
        'it served at most 4 at once, and 2 on one host\n'
      ].join('\n')
    })
  })

  test('cancels the whole tree at its deadline', () => {
    const { status, stdout, stderr } = run('crawler', ['700ms'])
    expect({ status, stderr }).toEqual({ status: 1, stderr: '' })
    expect(stdout).toMatch(/^stopped: Timed out after 700 ms$/m)
    const [read, found] = numbersIn(stdout, /(\d+) pages read of (\d+) found/)
    const [requests] = numbersIn(stdout, /saw (\d+) requests/)
    expect(read).toBeLessThan(found)
    // A cancelled page is not a broken one.
    expect(stdout).not.toMatch(/broken: \/\d/)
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

  test('reads a file as Windows saves it, and names a bad line as an editor would', () => {
    const folder = mkdtempSync(join(tmpdir(), 'import-file-test-'))
    const path = join(folder, 'rows.ndjson')
    writeFileSync(path, '\uFEFF{"id":1,"name":"one\u2028two"}\r\n\r\n{"id":\r\n{"id":20,"name":"Zoë"}')
    const { stdout } = run('import-file', [path])
    rmSync(folder, { recursive: true })
    expect(stdout).toMatch(/^line 3: not JSON\n2 imported, 1 failed\n.* add up to 21\n/)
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

describe('daemon', () => {
  const SERVICE = join(ROOT, 'examples/daemon/service.ts')
  const unlocksIn = (stdout: string) => stdout.match(/(?<=unlock ).*/g)?.sort()

  test('finishes what it can, rolls back the rest, and only then disconnects', () => {
    const { status, stdout, stderr } = run('daemon')
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' })
    const log = stdout.match(/(?<=^service: ).*/gm) ?? []
    expect(log.filter((line) => !/^(listening|lock|unlock) /.test(line))).toEqual([
      'begin 100',
      'roll back 100',
      'begin 60000',
      'taking no more requests',
      'begin 100',
      'commit 100',
      'begin 30000',
      'roll back 60000',
      'roll back 30000',
      '1 finished, 3 cancelled, 1 refused',
      'disconnect'
    ])
    expect(log.at(-1)).toBe('disconnect')
    expect(unlocksIn(stdout)).toEqual(['invoices', 'outbox', 'sessions'].map((table) => `${table} (finished its step)`))
    expect(stdout.match(/(?<=^client: {2}).*/gm)?.sort()).toEqual([
      '/1 got no connection',
      '/100 got 200 done',
      '/30000 got 503 Cancelled',
      '/30000 got 503 Cancelled',
      '/30000 got 503 QueueFull',
      '/60000 got 503 Cancelled'
    ])
  })

  test('stops the rest when a loop fails for good, and goes on only after their clean-up', () => {
    const { status, stdout, stderr } = runIn(ROOT, SERVICE, [], ['env', 'MISSING_TABLE=outbox'])
    expect({ status, stderr }).toEqual({ status: 1, stderr: '' })
    expect(unlocksIn(stdout)).toEqual(['invoices (Cancelled)', 'outbox (Error)', 'sessions (Cancelled)'])
    expect(stdout).toContain('0 finished, 0 cancelled, 0 refused')
    expect(stdout).toMatch(/\ndisconnect\nfailed: there is no table outbox\n$/)
  })

  let child: ChildProcess | undefined
  afterEach(() => void child?.kill('SIGKILL'))

  test('outlasts a second signal, and exits despite a client that never finishes its request', async () => {
    const service = spawn(process.execPath, [...WITH_TSX, SERVICE])
    child = service
    const exited = once(service, 'close')
    const log = createInterface({ input: service.stdout })[Symbol.asyncIterator]()
    async function nextLine(): Promise<string> {
      const { value } = await log.next()
      return /^(un)?lock /.test(value) ? nextLine() : value
    }
    const url = new URL((await nextLine()).replace('listening on ', ''))

    const stalled = connect(Number(url.port), url.hostname).on('error', () => undefined)
    stalled.resume().write('GET /1 HTTP/1.1\r\n')
    const answer = fetch(new URL('/5', url)).then((response) => response.text())
    expect([await nextLine(), await nextLine()]).toEqual(['begin 5', 'roll back 5'])
    service.kill('SIGINT')
    expect(await nextLine()).toBe('taking no more requests')
    service.kill('SIGTERM')

    expect(await answer).toBe('done')
    for (const line of ['begin 5', 'commit 5', '1 finished, 0 cancelled, 0 refused', 'disconnect'])
      expect(await nextLine()).toBe(line)
    expect(await exited).toEqual([0, null])
  }, 20_000)
})
