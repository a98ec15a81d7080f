/** @type {import('@stryker-mutator/api/core').PartialStrykerOptions} */
export default {
  mutate: ['src/{core,runtime,queue,combinators}/**/*.ts'],
  ignorePatterns: ['/*', '!/src', '!/test', '!/property-tests', '!/tsconfig.json', '!/package.json'],
  plugins: ['./mutation/runner.mjs'],
  testRunner: 'bundled',
  // What is being compiled in the background cannot be collected, which would fail the tests for leaks at random.
  testRunnerNodeArgs: ['--no-concurrent-recompilation'],
  coverageAnalysis: 'perTest',
  disableTypeChecks: false,
  // The runner limits each test, so this is only a backstop.
  timeoutMS: 120_000,
  // The first run counts coverage, which makes it several times slower than `npm test`.
  dryRunTimeoutMinutes: 15,
  incremental: true,
  incrementalFile: 'reports/mutation/incremental.json',
  reporters: ['clear-text', 'progress', 'html'],
  clearTextReporter: { reportTests: false, logTests: false },
  thresholds: { high: 90, low: 90, break: 90 }
}
