import { defaultTerms, initial, isIdle, step, waitingJobs } from 'fp-ts-scheduler/core'
import { trace } from './trace'

test('a freed slot goes to the oldest waiting job in the same step', () => {
  const state = trace(
    { concurrency: 2 },
    `0 Submit a -> Start a
     0 Submit b -> Start b
     0 Submit c ->
     0 Submit d ->
     5 End b    -> Settle b, Start c
     6 End a    -> Settle a, Start d
     7 End d    -> Settle d
     8 End c    -> Settle c`
  )
  expect(isIdle(state)).toBe(true)
})

test('priority goes first, then the front, then arrival', () => {
  const state = trace(
    { paused: true },
    `0 Submit a             ->
     0 Submit b priority=-1 ->
     0 Submit c             ->
     0 Submit d front=true  ->
     0 Submit e priority=1  ->`
  )
  expect(waitingJobs(state).map((job) => job.payload)).toEqual(['e', 'd', 'a', 'c', 'b'])
  expect([state.waiting, state.running, isIdle(state)]).toEqual([5, 0, false])
})

test('a key runs one job at a time, whatever the priorities, and holds up no other key', () => {
  trace(
    {},
    `0 Submit a key=1            -> Start a
     0 Submit b key=1            ->
     0 Submit c key=1 priority=9 ->
     0 Submit d key="1"          -> Start d
     1 End a                     -> Settle a, Start b
     2 End b                     -> Settle b, Start c`
  )
})

test('past its capacity a job is refused, and an offer waits its turn', () => {
  trace(
    { concurrency: 1, capacity: 1 },
    `0 Submit a -> Start a
     0 Submit b ->
     0 Submit c -> Refuse c Full
     0 Offer d  ->
     0 Offer e  ->
     1 End a    -> Settle a, Start b, Admit d
     2 Close    -> Refuse e Closed
     2 Submit f -> Refuse f Closed
     3 End b    -> Settle b, Start d`
  )
})

test('while observed, admissions and milestones are told, and a start waits for Advance', () => {
  trace(
    { concurrency: 1, observed: true },
    `0 Submit a -> Admit a, Continue
     0 Advance  -> Start a, Saturated, Empty
     1 Pause    -> Paused
     1 Pause    ->
     2 Resume   -> Resumed
     3 End a    -> Settle a, Idle
     4 Close    -> Closed`
  )
})

test('a payload is never looked into, and one state can have two futures', () => {
  const { proxy: payload, revoke } = Proxy.revocable({}, {})
  revoke()
  const submit = { _tag: 'Submit', now: 0, terms: defaultTerms, payload } as const
  const [busy] = step(initial<object>({ concurrency: 1 }), submit)
  const [backlog] = step(busy, submit)
  const [cleared] = step(backlog, { _tag: 'Clear', now: 1, cause: 'why' })
  const [longer] = step(backlog, submit)
  expect([busy, backlog, cleared, longer].map((state) => state.waiting)).toEqual([0, 1, 0, 2])
})

test('an offer waits behind an earlier one, even if only that one needs a key', () => {
  trace(
    { capacity: 0 },
    `0 Submit a key=1 -> Start a
     0 Offer b key=1  ->
     0 Offer c        ->
     1 End a          -> Settle a, Admit b, Start b, Continue
     1 Advance        -> Admit c, Start c`
  )
})

test('a job that is about to start makes room for a Submit, but an offer can wait', () => {
  trace(
    { capacity: 1, paused: true },
    `0 Submit a ->
     1 Resume   -> Continue
     1 Submit b -> Start a
     1 Offer c  ->
     1 Advance  -> Start b, Admit c, Continue`
  )
})

test('a job that is not tracked still replaces those that wait on its key', () => {
  const state = trace(
    { concurrency: 1 },
    `0 Submit a key="k"              -> Start a
     0 Submit b key="k"              ->
     0 Submit c key="k" replace=true -> Fail b Cancelled`
  )
  expect(state.waiting).toBe(1)
})
