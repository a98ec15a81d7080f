// All that is cancelled together is one event, in four stages. Every scope is marked. The library's own parts are
// told, and no user code runs meanwhile, so none sees the change half made. Then abort handlers and listeners run.
// Only then do schedulers go on, or the place that one cancelled job frees could go to the next to be cancelled.
import { breakOff } from './fairness'
import { host, sharedByCopies } from './host'

type Action = () => void

/** A scope that has been marked. They are chained through themselves, so that a crowd needs no list. */
export interface Marked {
  nextMarked: Marked | undefined
  /** Whether it is the one that was cancelled, and not one below that. */
  readonly isOrigin: boolean
  tell(): void
}

interface Stages {
  telling: boolean
  first: Marked | undefined
  last: Marked | undefined
  marked: number
  reactions: Action[] | undefined
  afterwards: Action[]
  /** Each does the next part of a crowd, and says whether more is left. */
  crowds: Array<() => boolean>
}

const stages = /* @__PURE__ */ sharedByCopies<Stages>('sweep', {
  telling: false,
  first: undefined,
  last: undefined,
  marked: 0,
  reactions: undefined,
  afterwards: [],
  crowds: []
})

/** Runs `mark`, which cancels scopes, and all that follows. A sweep that is begun within another joins it. */
export function sweep(mark: Action): void {
  if (stages.telling) return mark()
  const reactions = stages.reactions === undefined ? (stages.reactions = []) : undefined
  stages.telling = true
  try {
    mark()
    while (stages.first !== undefined) tellMarked(stages.first)
  } finally {
    stages.telling = false
    if (reactions !== undefined) finish(reactions)
  }
}

/** Takes a chain of `count` scopes. Call it within a sweep. */
export function tellOnceAllAreMarked(first: Marked, last: Marked, count: number): void {
  if (stages.last === undefined) stages.first = first
  else stages.last.nextMarked = first
  stages.last = last
  stages.marked += count
}

function unchain(scope: Marked): Marked | undefined {
  const next = scope.nextMarked
  scope.nextMarked = undefined
  return next
}

function tellMarked(first: Marked): void {
  const parts = isCrowd(stages.marked) ? tellInParts(first) : undefined
  stages.first = stages.last = undefined
  stages.marked = 0
  if (parts !== undefined) return inParts(() => parts.next().done !== true)
  for (let scope: Marked | undefined = first; scope !== undefined; scope = unchain(scope)) scope.tell()
}

// A caller is answered last here, so that it finds all below it cancelled, as it would after a small sweep.
function* tellInParts(first: Marked): Generator<void> {
  let origin = first
  for (let scope = unchain(first), told = 1; ; scope = unchain(scope), told++) {
    if (scope?.isOrigin === false) scope.tell()
    else {
      origin.tell()
      if (scope === undefined) return
      origin = scope
    }
    if (told % PART === 0) yield
  }
}

function finish(reactions: Action[]): void {
  try {
    for (const react of reactions) react()
  } finally {
    stages.reactions = undefined
    if (stages.afterwards.length > 0 && !isSweeping()) for (const action of stages.afterwards.splice(0)) action()
  }
}

export const isTelling = (): boolean => stages.telling

/** Runs `action`, which may call user code, now or when all have been told. */
export function onceTold(action: Action): void {
  if (isTelling()) stages.reactions?.push(action)
  else action()
}

export const isSweeping = (): boolean => stages.reactions !== undefined || stages.crowds.length > 0

/** Whether this code runs between two parts of a crowd, when some that are marked have not been told. */
export const isBetweenParts = (): boolean => stages.reactions === undefined && stages.crowds.length > 0

/** During a sweep: runs `action` when it is over. */
export const afterSweep = (action: Action): void => void stages.afterwards.push(action)

// To tell a crowd in one go would stall the event loop. So a part is told in each turn, and meanwhile the sweep is not
// over: no ending is heard, and whoever asks a queue about its jobs has the rest told at once.
export const PART = 256
const MOST_IN_ONE_GO = 4096

export const isCrowd = (size: number): boolean => size > MOST_IN_ONE_GO && !host.timers().fake

export function inParts(doPart: () => boolean): void {
  if (stages.crowds.push(doPart) === 1) breakOff(goOn)
}

const nextPart = (): void => sweep(() => void (stages.crowds[0]?.() === false && stages.crowds.shift()))

function goOn(): void {
  nextPart()
  if (stages.crowds.length > 0) breakOff(goOn)
}

export function finishCrowds(): void {
  while (stages.crowds.length > 0 && !isTelling()) nextPart()
}
