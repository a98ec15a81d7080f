// What the entry points that talk to Redis share. It is not an entry point itself, and it does not need BullMQ.
export { connection, isCluster, timeoutIn, type ClusterConnection, type Connection } from './address'
export type { Client } from './clients'
export { CHECK_EVERY_MS } from './health'
export { Link, type LinkOptions } from './link'
export { isDemotion, isReply, tookNoEffect } from './replies'
export { MOST_IN_FLIGHT, type Request } from './requests'
export { hidingSecrets, redacted } from './secrets'
export { LONGEST_BLOCK_MS } from './watchdog'
