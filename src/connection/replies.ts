// Tells apart the errors with which Redis refuses a command.

export const messageOf = (error: unknown): string => `${(error as Partial<Error> | undefined)?.message}`

/** Redis answered, with an error. */
export const isReply = (error: unknown): boolean => (error as Partial<Error> | undefined)?.name === 'ReplyError'

/** This server is no longer the primary. Before Redis 7, a script's error has the code in its middle. */
export const isDemotion = (error: unknown): boolean => /(^|[ -])(READONLY|MASTERDOWN|UNBLOCKED) /.test(messageOf(error))

export { tookNoEffect } from '../jobs/errors'
