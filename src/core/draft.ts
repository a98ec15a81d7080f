import * as Sorted from './collections/sorted'
import type { Changes, Command, Notice } from './protocol'
import type { Controls, State } from './state'

/**
 * A state that a step may change. Only its own fields are ever assigned, and all that they point to is immutable.
 * So `step` need copy only this one record to be pure.
 */
export type Draft<P, R = unknown> = { -readonly [Field in keyof State<P>]: State<P>[Field] } & {
  commands: Array<Command<P, R>> | undefined
}

// Written out, here and in `control`: a spread is several times slower and gives records a second shape.
export const open = <P, R>(state: State<P>, now: number): Draft<P, R> => ({
  waiting: state.waiting,
  running: state.running,
  nextId: state.nextId,
  now,
  commands: undefined,
  continuing: state.continuing,
  line: state.line,
  keys: state.keys,
  unstarted: state.unstarted,
  started: state.started,
  deadlines: state.deadlines,
  wakeAt: state.wakeAt,
  limits: state.limits,
  controls: state.controls
})

export function emit<P, R>(draft: Draft<P, R>, command: Command<P, R>): void {
  if (draft.commands === undefined) draft.commands = [command]
  else draft.commands.push(command)
}

export const NO_COMMANDS: ReadonlyArray<never> = []

export function takeCommands<P, R>(draft: Draft<P, R>): ReadonlyArray<Command<P, R>> {
  const { commands = NO_COMMANDS } = draft
  draft.commands = undefined
  return commands
}

export function notify<P>(draft: Draft<P>, notice: Notice): void {
  const { controls, waiting, running } = draft
  if (controls.observed) emit(draft, { _tag: 'Notice', notice, waiting, running })
}

export function control<P>(draft: Draft<P>, changes: Changes & Partial<Omit<Controls<P>, 'perGroup' | 'plain'>>): void {
  const old = draft.controls
  const { perGroup, maxHold = old.maxHold } = changes
  const controls = {
    discipline: changes.discipline ?? old.discipline,
    kinds: changes.kinds ?? old.kinds,
    concurrency: changes.concurrency ?? old.concurrency,
    capacity: changes.capacity ?? old.capacity,
    perGroup:
      perGroup === undefined
        ? old.perGroup
        : {
            concurrency: perGroup.concurrency ?? old.perGroup.concurrency,
            rates: perGroup.rates ?? old.perGroup.rates,
            capacity: perGroup.capacity ?? old.perGroup.capacity
          },
    hasOwnLimits: changes.hasOwnLimits ?? old.hasOwnLimits,
    timeout: changes.timeout ?? old.timeout,
    queueTimeout: changes.queueTimeout ?? old.queueTimeout,
    grace: changes.grace ?? old.grace,
    maxHold,
    observed: changes.observed ?? old.observed,
    confirmsCalls: changes.confirmsCalls ?? old.confirmsCalls,
    paused: changes.paused ?? old.paused,
    pierced: changes.pierced ?? old.pierced,
    closed: changes.closed ?? old.closed,
    heldUntil: Math.min(changes.heldUntil ?? old.heldUntil, draft.now + maxHold),
    offers: changes.offers ?? old.offers,
    allOffers: changes.allOffers ?? old.allOffers,
    express: changes.express ?? old.express,
    flushing: changes.flushing ?? old.flushing,
    abandoned: changes.abandoned ?? old.abandoned,
    plain: false
  }
  controls.plain = isPlain(controls)
  draft.controls = controls
}

const isPlain = <P>(controls: Controls<P>): boolean =>
  !(controls.observed || controls.paused || controls.closed) &&
  controls.discipline.fault === undefined &&
  controls.allOffers.items.length + controls.flushing === 0 &&
  Sorted.isEmpty(controls.express) &&
  Math.min(controls.queueTimeout, -controls.heldUntil) === Infinity
