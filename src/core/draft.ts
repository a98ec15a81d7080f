import type { Command, Notice } from './protocol'
import { amended, type Controls, type State } from './state'

/**
 * The next state in the making: a fresh copy of the old state's top record. Only its own fields are ever assigned,
 * and all that they point to is immutable. Nobody sees it until the step is over, so `step` is pure.
 */
export type Draft<P, R = unknown> = { -readonly [Field in keyof State<P>]: State<P>[Field] } & {
  commands: undefined | Command<P, R> | Array<Command<P, R>>
}

export const open = <P, R>(state: State<P>, now: number): Draft<P, R> => ({
  waiting: state.waiting,
  running: state.running,
  nextId: state.nextId,
  now,
  commands: undefined,
  continuing: state.continuing,
  line: state.line,
  keys: state.keys,
  entries: state.entries,
  deadlines: state.deadlines,
  pace: state.pace,
  controls: state.controls
})

export function emit<P, R>(draft: Draft<P, R>, command: Command<P, R>): void {
  // Most steps have one or two commands, and the first push would reserve room for seventeen.
  const { commands } = draft
  if (commands === undefined) draft.commands = command
  else if (Array.isArray(commands)) commands.push(command)
  else draft.commands = [commands, command]
}

const NO_COMMANDS: ReadonlyArray<never> = []

export function takeCommands<P, R>(draft: Draft<P, R>): ReadonlyArray<Command<P, R>> {
  const { commands } = draft
  if (commands === undefined) return NO_COMMANDS
  draft.commands = undefined
  return Array.isArray(commands) ? commands : [commands]
}

export function notify<P>(draft: Draft<P>, notice: Notice): void {
  const { controls, waiting, running } = draft
  if (controls.observed) emit(draft, { _tag: 'Notice', notice, waiting, running })
}

export function control<P>(draft: Draft<P>, changes: Partial<Controls<P>>): void {
  draft.controls = amended(draft.controls, changes)
}
