// Runs the jobs of main.ts, until Ctrl-C or SIGTERM. Start as many as you like.
import * as E from 'fp-ts/Either'
import { startWorker } from 'fp-ts-scheduler/bullmq'
import { handlers } from './jobs'

async function main(): Promise<void> {
  const worker = await startWorker({ connection: process.argv[2], queue: 'invoices', handlers, concurrency: 4 })()
  if (E.isLeft(worker)) {
    console.error(`${worker.left.message}\nUsage: npx tsx examples/typed-jobs/worker.ts <Redis URL>`)
    process.exitCode = 1
    return
  }
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, worker.right.close)
  console.log('Waiting for jobs')
}

void main()
