import { nextRound, waitingJobs } from 'fp-ts-scheduler/core'
import { trace } from './trace'

test('a cancelled job is answered once, and keeps its slot until it ends', () => {
  trace(
    { concurrency: 1 },
    `0 Submit a tracked=true -> Start a
     0 Submit b tracked=true ->
     0 Submit c              ->
     1 Cancel b              -> Fail b Cancelled
     1 Cancel c              ->
     2 Cancel a              -> Fail a Cancelled
     2 Cancel a              ->
     9 End a                 -> Start c`
  )
})

test('starts come one a step, so a pause between two takes effect', () => {
  trace(
    { paused: true },
    `0 Submit a ->
     0 Submit b ->
     1 Resume   -> Continue
     1 Advance  -> Start a, Continue
     1 Pause    ->
     1 Advance  ->`
  )
})

test('Clear takes the waiting jobs, and Abort those that run as well', () => {
  trace(
    { concurrency: 1 },
    `0 Submit a tracked=true -> Start a
     0 Submit b              ->
     1 Clear                 -> Fail b Cancelled
     2 Submit c              ->
     3 Abort                 -> Fail c Cancelled, Fail a Cancelled
     4 Submit d              -> Refuse d Closed
     5 End a                 ->`
  )
})

test('Flush passes every limit but a key, and later jobs wait for its end', () => {
  trace(
    { concurrency: 1, paused: true },
    `0 Submit a key=1 ->
     0 Submit b key=1 ->
     0 Submit c       ->
     1 Flush          -> Continue
     1 Advance        -> Start a, Continue
     1 Advance        -> Start c
     2 Resume         ->
     2 Submit d       ->
     3 End c          -> Settle c
     4 End a          -> Settle a, Start b
     5 End b          -> Settle b, Start d`
  )
})

test('StartRound lets one round past a pause, and Configure makes room at once', () => {
  const state = trace(
    { concurrency: 1, paused: true },
    `0 Submit a                ->
     0 Submit b                ->
     0 Submit c                ->
     1 StartRound              -> Continue
     1 Advance                 -> Start a
     2 End a                   -> Settle a
     3 Configure concurrency=2 ->`
  )
  expect(nextRound(state).map((job) => job.payload)).toEqual(['b', 'c'])
})

test('Rearrange orders equals, and SetPriority moves a job once it is tracked', () => {
  const state = trace(
    { paused: true },
    `0 Submit a                 ->
     0 Submit b                 ->
     0 Submit c                 ->
     0 Submit d                 ->
     1 SetPriority a priority=9 ->
     1 Track                    ->
     2 SetPriority d priority=1 ->
     3 Rearrange c b a d        ->`
  )
  expect(waitingJobs(state).map((job) => job.payload)).toEqual(['d', 'c', 'b', 'a'])
})

test('an untracked job cannot be cancelled, though it runs or has been moved', () => {
  trace(
    { concurrency: 1 },
    `0 Submit a    -> Start a
     0 Submit b    ->
     1 Rearrange b ->
     1 Cancel a    ->
     1 Cancel b    ->
     2 Track       ->
     2 Cancel b    -> Fail b Cancelled`
  )
})

test('Flush starts a job that a lowered rate could never fit', () => {
  trace(
    { rates: [{ limit: 3, per: 100 }], paused: true },
    `0 Submit a                                ->
     0 Submit b cost=3                         ->
     1 Configure rates=[{"limit":1,"per":100}] ->
     2 Flush                                   -> Continue
     2 Advance                                 -> Start a, Continue
     2 Advance                                 -> Start b`
  )
})

test('if every waiting job needs a key, the next round is the first of them', () => {
  const state = trace(
    {},
    `0 Submit a key=1 -> Start a
     0 Submit b key=1 ->
     0 Submit c key=1 ->
     1 Pause          ->`
  )
  expect(nextRound(state).map((job) => job.payload)).toEqual(['b'])
})
