// Which calls share which run, and which results are kept. Keys are numbered by the shell.
import { hasSerial } from '../collections/orders'
import * as Sorted from '../collections/sorted'
import * as Tree from '../collections/tree'

export interface Caller {
  /** Rises with arrival. A run has the serial of the call that began it. */
  readonly serial: number
  readonly key: number
}

interface Run<C> {
  readonly serial: number
  readonly key: number
  readonly callers: Tree.Tree<C>
}

/** What answers a call with this key: the run with this serial, or its result until it expires. */
interface Slot<R> {
  readonly key: number
  readonly serial: number
  readonly kept: { readonly result: R; readonly until: number } | undefined
}

export interface State<C, R> {
  readonly keepFor: number
  readonly maxSize: number
  readonly runs: Tree.Tree<Run<C>>
  readonly slots: Tree.Tree<Slot<R>>
  /** The slots with a result, the first to expire first. */
  readonly kept: Sorted.Sorted<Slot<R>>
  readonly size: number
}

export type Input<C, R> = { readonly now: number } & (
  | { readonly _tag: 'Call'; readonly caller: C }
  | { readonly _tag: 'Leave'; readonly caller: C; readonly run: number; readonly cause: unknown }
  | { readonly _tag: 'Ended'; readonly run: number; readonly result: R; readonly keep: boolean }
  | { readonly _tag: 'Forget'; readonly key: number }
)

export type Command<C, R> =
  | { readonly _tag: 'Start' | 'Join'; readonly run: number; readonly caller: C }
  | { readonly _tag: 'Answer'; readonly callers: ReadonlyArray<C>; readonly result: R }
  | { readonly _tag: 'Cancel'; readonly run: number; readonly cause: unknown }
  /** The state no longer holds this key. */
  | { readonly _tag: 'Release'; readonly key: number }

type Draft<C, R> = { -readonly [Field in keyof State<C, R>]: State<C, R>[Field] } & {
  readonly commands: Array<Command<C, R>>
}

const hasKey = (key: number, slot: Slot<unknown>): number => key - slot.key
const expiry = (slot: Slot<unknown>): number => slot.kept?.until ?? Infinity
const byExpiry = (a: Slot<unknown>, b: Slot<unknown>): number => expiry(a) - expiry(b) || a.serial - b.serial

export const initial = <C, R>(keepFor: number, maxSize: number): State<C, R> => ({
  keepFor,
  maxSize,
  runs: Tree.empty,
  slots: Tree.empty,
  kept: Sorted.empty,
  size: 0
})

export function step<C extends Caller, R>(state: State<C, R>, input: Input<C, R>): [State<C, R>, Array<Command<C, R>>] {
  const draft: Draft<C, R> = { ...state, commands: [] }
  apply(draft, input)
  // No timer is kept for this, since it would keep the process alive.
  for (let oldest = Sorted.first(draft.kept); oldest !== undefined; oldest = Sorted.first(draft.kept)) {
    if (draft.size <= draft.maxSize && expiry(oldest) > input.now) break
    setSlot(draft, oldest.key, undefined)
  }
  const { commands, ...next } = draft
  return [next, commands]
}

function setSlot<C, R>(draft: Draft<C, R>, key: number, slot: Slot<R> | undefined): void {
  const old = Tree.find(draft.slots, key, hasKey)
  draft.slots = Tree.set(draft.slots, key, slot, hasKey)
  if (old?.kept !== undefined) draft.kept = Sorted.remove<Slot<R>>(draft.kept, old, byExpiry)
  if (slot?.kept !== undefined) draft.kept = Sorted.add<Slot<R>>(draft.kept, slot, byExpiry)
  draft.size += Number(slot?.kept !== undefined) - Number(old?.kept !== undefined)
  if (slot === undefined) draft.commands.push({ _tag: 'Release', key })
}

function setRun<C, R>(draft: Draft<C, R>, run: Run<C>): void {
  draft.runs = Tree.set(draft.runs, run.serial, run, hasSerial)
}

function endRun<C, R>(draft: Draft<C, R>, { serial, key }: Run<C>, kept: Slot<R>['kept']): void {
  draft.runs = Tree.set<number, Run<C>>(draft.runs, serial, undefined, hasSerial)
  // After a `Forget`, the key is no longer this run's.
  if (Tree.find(draft.slots, key, hasKey)?.serial === serial) setSlot(draft, key, kept && { key, serial, kept })
}

function call<C extends Caller, R>(draft: Draft<C, R>, caller: C, now: number): void {
  const { key, serial } = caller
  const slot = Tree.find(draft.slots, key, hasKey)
  if (slot?.kept !== undefined && slot.kept.until > now)
    return void draft.commands.push({ _tag: 'Answer', callers: [caller], result: slot.kept.result })
  const joined = slot && Tree.find(draft.runs, slot.serial, hasSerial)
  const run = joined ?? { serial, key, callers: Tree.empty }
  setRun(draft, { ...run, callers: Tree.set<number, C>(run.callers, serial, caller, hasSerial) })
  if (joined === undefined) setSlot(draft, key, { key, serial, kept: undefined })
  draft.commands.push({ _tag: joined === undefined ? 'Start' : 'Join', run: run.serial, caller })
}

function apply<C extends Caller, R>(draft: Draft<C, R>, input: Input<C, R>): void {
  if (input._tag === 'Call') return call(draft, input.caller, input.now)
  if (input._tag === 'Forget') return setSlot(draft, input.key, undefined)
  const run = Tree.find(draft.runs, input.run, hasSerial)
  if (run === undefined) return
  if (input._tag === 'Ended') {
    const { result, keep, now } = input
    endRun(draft, run, keep ? { result, until: now + draft.keepFor } : undefined)
    return void draft.commands.push({ _tag: 'Answer', callers: Tree.toArray(run.callers), result })
  }
  const callers = Tree.set<number, C>(run.callers, input.caller.serial, undefined, hasSerial)
  if (!Tree.isEmpty(callers)) return setRun(draft, { ...run, callers })
  endRun(draft, run, undefined)
  draft.commands.push({ _tag: 'Cancel', run: run.serial, cause: input.cause })
}
