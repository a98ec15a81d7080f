// Which requests go in which batch, and when it goes. `C` is a caller, and ids are numbered by the shell.
import { ascending, hasId, hasSerial } from '../collections/orders'
import * as Sorted from '../collections/sorted'
import * as Tree from '../collections/tree'

export interface Caller {
  /** Rises with arrival. */
  readonly serial: number
  readonly id: number
}

/** The callers that ask for one id. `since` is the serial of the first that did. */
interface Entry<C> {
  readonly id: number
  readonly since: number
  readonly callers: Tree.Tree<C>
}

/** `gathering` until it is due, `due` while it waits for its spacing, and `queued` until it is `sent`. */
interface Batch<C> {
  readonly number: number
  readonly phase: 'gathering' | 'due' | 'queued' | 'sent'
  readonly size: number
  readonly entries: Tree.Tree<Entry<C>>
}

export interface Settings {
  readonly maxSize: number
  readonly maxWait: number
  readonly spacing: number
}

export interface State<C> {
  readonly settings: Settings
  readonly batches: Tree.Tree<Batch<C>>
  /** The newest batch. It takes requests until it is sent, and is the only one that can be gathering. */
  readonly newest: number
  readonly dueAt: number
  readonly due: Sorted.Sorted<number>
  /** With a spacing, one batch at a time is queued, so that a wait there cannot squeeze the gaps. */
  readonly queued: number | undefined
  readonly lastSentAt: number
  readonly wakeAt: number
}

export type Input<C, R> = { readonly now: number } & (
  | { readonly _tag: 'Request'; readonly caller: C }
  | { readonly _tag: 'Leave'; readonly caller: C; readonly batch: number; readonly result: R }
  | { readonly _tag: 'Sent'; readonly batch: number }
  | { readonly _tag: 'Ended'; readonly batch: number; readonly result: R }
  | { readonly _tag: 'Clear'; readonly result: R }
  | { readonly _tag: 'Flush' | 'Tick' }
)

export type Command<C, R> =
  | { readonly _tag: 'Open' | 'Queue'; readonly batch: number }
  | { readonly _tag: 'Join'; readonly batch: number; readonly caller: C }
  /** The batch is over. If it is `cut` short, its task is no longer wanted. */
  | { readonly _tag: 'Close'; readonly batch: number; readonly callers: C[]; readonly result: R; readonly cut: boolean }
  | { readonly _tag: 'Wake'; readonly at: number }

type Draft<C, R> = { -readonly [Field in keyof State<C>]: State<C>[Field] } & {
  readonly commands: Array<Command<C, R>>
}

const numbered = (number: number, batch: Batch<unknown>): number => number - batch.number

export const initial = <C>(settings: Settings): State<C> => ({
  settings,
  batches: Tree.empty,
  newest: 0,
  dueAt: Infinity,
  due: Sorted.empty,
  queued: undefined,
  lastSentAt: -Infinity,
  wakeAt: Infinity
})

const batchOf = <C>(state: State<C>, number: number): Batch<C> | undefined => Tree.find(state.batches, number, numbered)

export const isGathering = <C>(state: State<C>): boolean => batchOf(state, state.newest)?.phase === 'gathering'

/** For each id of a batch, in the order of arrival, the first caller that still waits for it. */
export const firstCallers = <C>(state: State<C>, number: number): C[] =>
  Tree.toArray(batchOf(state, number)?.entries ?? Tree.empty)
    .sort((a, b) => a.since - b.since)
    .map(({ callers }) => callers.items[0])

export function step<C extends Caller, R>(state: State<C>, input: Input<C, R>): [State<C>, Array<Command<C, R>>] {
  const draft: Draft<C, R> = { ...state, commands: [] }
  apply(draft, input)
  const wakeAt = Math.min(draft.dueAt, queueNext(draft, input.now))
  if (wakeAt !== draft.wakeAt) draft.commands.push({ _tag: 'Wake', at: (draft.wakeAt = wakeAt) })
  const { commands, ...next } = draft
  return [next, commands]
}

function apply<C extends Caller, R>(draft: Draft<C, R>, input: Input<C, R>): void {
  const batch = 'batch' in input ? batchOf(draft, input.batch) : undefined
  switch (input._tag) {
    case 'Request':
      return join(draft, input.caller, input.now)
    case 'Leave':
      return batch && leave(draft, batch, input.caller, input.result)
    case 'Sent':
      draft.lastSentAt = input.now
      draft.queued = undefined
      return batch && put(draft, { ...batch, phase: 'sent' })
    case 'Ended':
      return batch && close(draft, batch, input.result, false)
    case 'Clear':
      for (const each of Tree.toArray(draft.batches)) if (each.phase !== 'sent') close(draft, each, input.result, true)
      return
    default:
      if (input._tag === 'Flush' || draft.dueAt <= input.now) makeDue(draft)
  }
}

function put<C, R>(draft: Draft<C, R>, batch: Batch<C>): void {
  draft.batches = Tree.set(draft.batches, batch.number, batch, numbered)
}

function join<C extends Caller, R>(draft: Draft<C, R>, caller: C, now: number): void {
  const { id, serial } = caller
  const { maxSize, maxWait } = draft.settings
  let batch = batchOf(draft, draft.newest)
  let entry = batch?.phase === 'sent' ? undefined : batch && Tree.find(batch.entries, id, hasId)
  if (batch === undefined || batch.phase === 'sent' || (entry === undefined && batch.size >= maxSize)) {
    batch = { number: ++draft.newest, phase: 'gathering', size: 0, entries: Tree.empty }
    draft.dueAt = now + maxWait
    draft.commands.push({ _tag: 'Open', batch: batch.number })
  }
  const size = batch.size + Number(entry === undefined)
  const callers = Tree.set(entry?.callers ?? Tree.empty, serial, caller, hasSerial)
  entry = { id, since: entry?.since ?? serial, callers }
  put(draft, { ...batch, size, entries: Tree.set(batch.entries, id, entry, hasId) })
  draft.commands.push({ _tag: 'Join', batch: batch.number, caller })
  if (size === maxSize) makeDue(draft)
}

function leave<C extends Caller, R>(draft: Draft<C, R>, batch: Batch<C>, { id, serial }: C, result: R): void {
  const entry = Tree.find(batch.entries, id, hasId)
  if (entry === undefined) return
  const callers = Tree.set<number, C>(entry.callers, serial, undefined, hasSerial)
  const isGone = Tree.isEmpty(callers)
  const entries = Tree.set(batch.entries, id, isGone ? undefined : { ...entry, callers }, hasId)
  const rest = { ...batch, size: batch.size - Number(isGone), entries }
  if (rest.size === 0) close(draft, rest, result, true)
  else put(draft, rest)
}

function makeDue<C, R>(draft: Draft<C, R>): void {
  const batch = batchOf(draft, draft.newest)
  if (batch?.phase !== 'gathering') return
  put(draft, { ...batch, phase: 'due' })
  draft.due = Sorted.append(draft.due, batch.number)
  draft.dueAt = Infinity
}

/** Gives the time at which another batch could be queued. */
function queueNext<C, R>(draft: Draft<C, R>, now: number): number {
  const { spacing } = draft.settings
  const number = Sorted.first(draft.due)
  const batch = number === undefined || draft.queued !== undefined ? undefined : batchOf(draft, number)
  if (batch === undefined) return Infinity
  if (draft.lastSentAt + spacing > now) return draft.lastSentAt + spacing
  put(draft, { ...batch, phase: 'queued' })
  draft.due = Sorted.dropFirst(draft.due)
  if (spacing > 0) draft.queued = number
  draft.commands.push({ _tag: 'Queue', batch: batch.number })
  return Infinity
}

function close<C, R>(draft: Draft<C, R>, { number, phase, entries }: Batch<C>, result: R, cut: boolean): void {
  draft.batches = Tree.set(draft.batches, number, undefined, numbered)
  if (phase === 'gathering') draft.dueAt = Infinity
  if (phase === 'due') draft.due = Sorted.remove(draft.due, number, ascending)
  if (draft.queued === number) draft.queued = undefined
  const callers = Tree.toArray(entries)
    .sort((a, b) => a.since - b.since)
    .flatMap((entry) => Tree.toArray(entry.callers))
  draft.commands.push({ _tag: 'Close', batch: number, callers, result, cut })
}
