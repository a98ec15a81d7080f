import { step } from 'fp-ts-scheduler/core'
import { trace } from './trace'

test('a rate is a sliding window over starts, and an early tick does nothing', () => {
  trace(
    { rates: [{ limit: 2, per: 100 }] },
    `  0 Submit a -> Start a
      60 Submit b -> Start b
      70 Submit c -> Wake 100
      70 Submit d ->
      99 Tick     ->
     100 Tick     -> Wake Infinity, Continue
     100 Advance  -> Start c, Wake 160`
  )
})

test('a costly job waits until enough has left the window, and one that can never fit is refused', () => {
  trace(
    { rates: [{ limit: 3, per: 100 }] },
    `  0 Submit a        -> Start a
      10 Submit b cost=2 -> Start b
      20 Submit c cost=4 -> Refuse c TooCostly
      20 Submit d cost=2 -> Wake 100
     100 Tick            -> Wake 110
     110 Tick            -> Wake Infinity, Continue
     110 Advance         -> Start d`
  )
})

test('the later of a spacing and a hold decides', () => {
  trace(
    { spacing: 50 },
    ` 0 Submit a         -> Start a
      0 Submit b         -> Wake 50
     10 Hold duration=70 -> Wake 80
     20 Hold duration=5  ->
     80 Tick             -> Wake Infinity, Continue
     80 Advance          -> Start b`
  )
})

test('a timeout answers the job and gives up its slot; the late end is silent', () => {
  trace(
    { concurrency: 1, timeout: 100 },
    `  0 Submit a -> Start a, Wake 100
       0 Submit b ->
     100 Tick     -> Fail a Timeout, Wake Infinity, Continue
     100 Advance  -> Start b, Wake 200
     120 End a    ->
     130 End b    -> Settle b, Wake Infinity`
  )
})

test('grace keeps the slot a little longer', () => {
  trace(
    { concurrency: 1, grace: 30 },
    `  0 Submit a timeout=100 -> Start a, Wake 100
       0 Submit b             ->
     100 Tick                 -> Fail a Timeout, Wake 130
     130 Tick                 -> Wake Infinity, Continue
     130 Advance              -> Start b`
  )
})

test('a job that has waited too long never starts, even if the tick is late', () => {
  trace(
    { concurrency: 1, queueTimeout: 50 },
    ` 0 Submit a -> Start a
      0 Submit b -> Wake 50
     10 Submit c ->
     50 Tick     -> Fail b QueueTimeout, Wake 60
     70 End a    -> Settle a, Fail c QueueTimeout, Wake Infinity`
  )
})

test('with no room to wait, a job is accepted from the very moment that it can start', () => {
  trace(
    { capacity: 0, spacing: 50 },
    ` 0 Submit a -> Start a
     49 Submit b -> Refuse b Full
     50 Submit c -> Start c`
  )
})

test('when the tick is late, an arrival starts the job that is due', () => {
  trace(
    { spacing: 50 },
    ` 0 Submit a -> Start a
      0 Submit b -> Wake 50
     60 Submit c -> Start b, Wake 110`
  )
})

test('an arrival that starts is the only start of its step', () => {
  trace(
    { capacity: 0, rates: [{ limit: 2, per: 100 }] },
    `  0 Submit a cost=2 -> Start a
       0 Offer b         -> Wake 100
     100 Submit c        -> Start c, Wake Infinity, Continue`
  )
})

test('a new rate counts the starts that the longest old window remembers', () => {
  trace(
    { rates: [10, 1000, 20].map((per) => ({ limit: 9, per })) },
    `  0 Submit a                                -> Start a
     100 Submit b                                -> Start b
     100 Configure rates=[{"limit":2,"per":500}] ->
     100 Submit c                                -> Wake 500`
  )
})

test('a lowered rate refuses an offer that it could never fit, and still lets a free job by', () => {
  trace(
    { capacity: 0, rates: [{ limit: 3, per: 100 }] },
    `0 Submit a cost=3                         -> Start a
     0 Offer b cost=2                          -> Wake 100
     1 Configure rates=[{"limit":1,"per":100}] -> Refuse b TooCostly, Wake Infinity
     2 Submit c cost=0                         -> Start c`
  )
})

test('without grace, the slot is free by the time that a timeout is told', () => {
  const state = trace({ timeout: 100 }, '0 Submit a -> Start a, Wake 100')
  expect(step(state, { _tag: 'Tick', now: 100 })[1][0]).toMatchObject({ _tag: 'Fail', running: 0 })
})
