// A process whose limiter runs one task, until a line comes on its input. Its clocks are `skew` milliseconds off.
import { once } from 'node:events'

const { skew = 0, group, ...options } = JSON.parse(process.argv[2])
for (const clock of [Date, performance]) {
  const now = clock.now.bind(clock)
  clock.now = () => now() + skew
}

const { unsafeMakeLimiter } = await import('fp-ts-scheduler/redis')
const limiter = unsafeMakeLimiter({ ...options, onError: () => undefined })
const result = await limiter.runWith({ group })(async () => {
  console.log('running')
  await once(process.stdin, 'data')
  process.stdin.destroy()
  return { _tag: 'Right', right: undefined }
})()
await limiter.close()
process.exitCode = result._tag === 'Right' ? 0 : 1
