import type { Command, Notice } from './protocol'
import { amended, type Controls, type State } from './state'

/**
 * One step in the making. `state` is a fresh copy of the old state's top record, and only its own fields are ever
 * assigned; all that they point to is immutable. Nobody sees a draft, so `step` is pure.
 */
export interface Draft<P, R = unknown> {
  readonly state: { -readonly [Field in keyof State<P>]: State<P>[Field] }
  commands: Array<Command<P, R>> | undefined
  readonly now: number
}

export const open = <P, R>(state: State<P>, now: number): Draft<P, R> => ({
  state: {
    waiting: state.waiting,
    running: state.running,
    nextId: state.nextId,
    continuing: state.continuing,
    line: state.line,
    keys: state.keys,
    entries: state.entries,
    deadlines: state.deadlines,
    pace: state.pace,
    controls: state.controls
  },
  commands: undefined,
  now
})

export function emit<P, R>(draft: Draft<P, R>, command: Command<P, R>): void {
  // Most steps have one or two commands, and the first push would reserve room for seventeen.
  const { commands } = draft
  if (commands === undefined) draft.commands = [command]
  else if (commands.length === 1) draft.commands = [commands[0], command]
  else commands.push(command)
}

export function notify<P>(draft: Draft<P>, notice: Notice): void {
  const { controls, waiting, running } = draft.state
  if (controls.observed) emit(draft, { _tag: 'Notice', notice, waiting, running })
}

export function control<P>({ state }: Draft<P>, changes: Partial<Controls<P>>): void {
  state.controls = amended(state.controls, changes)
}
