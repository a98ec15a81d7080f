/**
 * Limits that hold across processes, for plain tasks. Only the permit comes from Redis.
 *
 * @module fp-ts-scheduler/redis
 */
export type { ClusterConnection, Connection } from '../connection'
export { makeLimiter, unsafeMakeLimiter, type Limiter } from './limiter'
export type { LimiterOptions, PermitOptions, SharedLimits } from './options'
export type { LimiterStats } from './session'
