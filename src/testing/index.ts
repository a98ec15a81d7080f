/**
 * Virtual time, generators and law checks, to test code that uses the scheduler under any test runner.
 *
 * @module fp-ts-scheduler/testing
 */
export { Endless, Stuck } from './errors'
export { simulate, type SimulateOptions, type Simulation } from './simulate'
