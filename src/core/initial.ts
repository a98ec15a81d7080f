import * as Sorted from './collections/sorted'
import * as Tree from './collections/tree'
import { control, open } from './draft'
import { safeDiscipline } from './guard'
import * as Levels from './levels'
import { prepare } from './limits/chain'
import { delays } from './limits/delay'
import { groups } from './limits/groups'
import { pace } from './limits/pace'
import { slots } from './limits/slots'
import type { Config } from './protocol'
import type { Controls, State } from './state'

const UNLIMITED: Controls<never> = {
  discipline: /* @__PURE__ */ Levels.discipline(),
  kinds: [],
  concurrency: Infinity,
  capacity: Infinity,
  perGroup: { concurrency: Infinity, rates: [], capacity: Infinity },
  hasOwnLimits: false,
  timeout: Infinity,
  queueTimeout: Infinity,
  grace: 0,
  maxHold: Infinity,
  observed: false,
  confirmsCalls: false,
  paused: false,
  pierced: false,
  closed: false,
  heldUntil: -Infinity,
  offers: Sorted.empty,
  allOffers: Tree.empty,
  express: Sorted.empty,
  flushing: 0,
  abandoned: 0,
  plain: true
}

const BLANK: State<never> = {
  waiting: 0,
  running: 0,
  nextId: 1,
  now: 0,
  commands: undefined,
  continuing: false,
  line: undefined,
  keys: Tree.empty,
  unstarted: Sorted.empty,
  started: Sorted.empty,
  deadlines: Sorted.empty,
  wakeAt: Infinity,
  limits: undefined,
  controls: UNLIMITED
}

function configured<P>(config: Config, parts: Pick<Controls<P>, 'kinds' | 'discipline'>): State<P> {
  const draft = open<P, unknown>(BLANK, 0)
  control(draft, { ...config, ...parts })
  draft.line = draft.controls.discipline.empty
  prepare(draft, { _tag: 'Configure', now: 0, changes: config })
  return draft
}

/** The state of a scheduler that has no jobs yet. */
export function initial<P>(config: Config = {}): State<P> {
  return configured(config, { kinds: [delays, groups, slots, pace], discipline: safeDiscipline<P>(config.discipline) })
}

/** As `initial`, for jobs with no delay, group or `slots`, in the default order. A bundle can then leave those out. */
export const basicInitial = <P>(config: Config): State<P> =>
  configured(config, { kinds: [pace], discipline: Levels.discipline<P>() })
