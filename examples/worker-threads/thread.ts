import { once } from 'node:events'
import { Worker } from 'node:worker_threads'
import * as E from 'fp-ts/Either'
import type * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'

export interface Thread {
  /** Sends one message and waits for the reply. One at a time, which is what a pool sees to. */
  readonly ask: (message: unknown) => TE.TaskEither<Error | S.Fault, unknown>
  readonly stop: () => Promise<void>
}

/** Rejects if the thread throws or exits first, or if the signal aborts. */
async function nextReply(worker: Worker, signal: AbortSignal): Promise<unknown> {
  const listening = new AbortController()
  const exit = once(worker, 'exit', { signal: listening.signal })
  try {
    const [reply] = await Promise.race([
      once(worker, 'message', { signal }),
      exit.then(([code]) => Promise.reject(new Error(`the thread exited with code ${code}`)))
    ])
    return reply
  } finally {
    listening.abort()
  }
}

/** A thread that starts when it is first needed, and anew after it has crashed or been stopped. */
export function makeThread(file: string): Thread {
  let worker: Worker | undefined

  async function stop(): Promise<void> {
    await worker?.terminate()
    worker = undefined
  }

  async function ask(message: unknown, signal: AbortSignal): Promise<unknown> {
    worker ??= new Worker(file)
    try {
      worker.postMessage(message)
      return await nextReply(worker, signal)
    } catch (error) {
      // A busy thread reads no messages, so ending it is the one way to cancel. The pool waits for that.
      await stop()
      throw error
    }
  }

  return { ask: (message) => S.fromPromise((signal) => ask(message, signal), E.toError), stop }
}
