/**
 * A provider and hooks that send a component's requests through a queue, one at a time or in batches.
 *
 * @module fp-ts-scheduler/react
 */
export { createQueueContext } from './context'
export type { BatchedProps, BatchSettings, CommonProps, Identified, SingleProps } from './props'
export { QueueProvider } from './provider'
export type { QueueContext } from './queue-context'
export { useQueue, type QueueActions } from './use-queue'
export { useQueueStats } from './use-queue-stats'
export { useQueueStore } from './use-queue-store'
export { useRequest, type RequestState } from './use-request'
export type { RequestResult } from './requests'
export type { RequestStatus } from './store'
