/**
 * Virtual time, generators and law checks, to test code that uses the scheduler under any test runner.
 *
 * A runner's own fake timers work too. But Jest's legacy ones have no clock, so the library sees time pass only when one
 * of its own timers fires. To outlast a `keepFor`, an open breaker or a rate, first start a `sleep` of that length.
 *
 * @module fp-ts-scheduler/testing
 */
export { Endless, Stuck } from './errors'
export { simulate, type SimulateOptions, type Simulation } from './simulate'

export {
  arbitraryQueueOptions,
  arbitraryWorkload,
  type Feature,
  type OptionsConstraints,
  type WorkloadConstraints
} from './arbitraries'
export { plannedTask, simulateWorkload, type PlannedJob, type Workload, type WorkloadSimulation } from './workload'

export { disciplineProperty } from './discipline'
export { assertLaws, checkLaws, laws, LawsBroken } from './laws/index'
export type { Law, Violation } from './laws/law'
export { record, type GroupHold, type Recorder, type Recording } from './recording'
