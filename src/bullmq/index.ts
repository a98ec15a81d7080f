/**
 * Typed jobs across machines: a `Dispatcher` and a worker, on BullMQ and Redis.
 *
 * @module fp-ts-scheduler/bullmq
 */
export type { ClusterConnection, Connection } from '../connection'
export { makeDispatcher, unsafeMakeDispatcher } from './dispatcher/make'
export type { DispatcherOptions, SharedOptions, WorkerOptions } from './options'
export { startWorker, type Worker } from './worker/start'
