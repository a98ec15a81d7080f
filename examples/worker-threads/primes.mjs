// Runs in a thread: counts the primes up to each number that it is sent. Plain JavaScript needs no loader there.
import { parentPort } from 'node:worker_threads'

function isPrime(n) {
  for (let divisor = 2; divisor * divisor <= n; divisor++) if (n % divisor === 0) return false
  return true
}

parentPort.on('message', (limit) => {
  if (limit < 0) throw new RangeError(`cannot count up to ${limit}`)
  let primes = 0
  for (let n = 2; n <= limit; n++) if (isPrime(n)) primes++
  parentPort.postMessage(primes)
})
