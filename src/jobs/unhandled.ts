// Entry points may not reach into the runtime, but their failures are told as all others are.
import { observe } from '../runtime/call'
import { report } from '../runtime/unhandled'
import { currentContext } from '../runtime/context'

export { kindOf } from '../runtime/unhandled'

/** Calls `onError` in the context of this call and in no scope, whoever's work has failed. Without one, it reports. */
export function errorObserver(what: string, onError: ((error: Error) => void) | undefined): (error: Error) => void {
  const context = currentContext()
  return (error) => (onError === undefined ? report(what, error) : observe(context, undefined, () => onError(error)))
}
