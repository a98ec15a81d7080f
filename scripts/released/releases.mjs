// Every release, and those of its assertions that no longer hold. To add a release, add its commit.
//
// An excuse is { file, test, corrected } for a wrong result that is now right, or { file, test, nowTaken } for input
// that was refused. `test` is the name that the check prints, and the last field says what changed and why.
//
// An excuse { file, test, withdrawn } is for a promise that is no longer made. Such a test may pass, fail or hang, so it
// is not run.
//
// An addition is a new optional field in a record that a test compares whole. To excuse that test would lose all else
// that it checks, so the field is taken out of the object literals that begin as in `after`, and the rest must hold.
const FULL_STACK = {
  file: 'test/faults/depth.test.ts',
  test: 'a job that arrives with no stack to spare loses no slot',
  withdrawn: 'A caller who has all but used up the stack is owed nothing.'
}

export const releases = [
  {
    commit: '4bf7620',
    // The examples that none of its tests runs.
    programs: ['examples/account-race/main.ts'],
    additions: [
      {
        file: 'property-tests/queue/commands.ts',
        field: 'limitedBy',
        after: ['{ ...actual.queue.stats()', '{ ...actual.watched']
      }
    ],
    excuses: [
      {
        file: 'test/integration/bullmq-storage.test.ts',
        test: 'each start stores the limits anew, and removes those that it lacks',
        corrected: 'A worker that omitted a limit removed it from under the live workers that gave it.'
      },
      {
        file: 'test/integration/bullmq-storage.test.ts',
        test: 'a worker that reconnects does not bring back an old number of lanes',
        corrected: 'A worker with other lanes could start, and change the number, beside live workers.'
      },
      {
        file: 'test/react/store.test.tsx',
        test: 'the bound is 1000 results, and the oldest go first',
        corrected: 'Results that a reader of the whole store loses to the default bound are reported, and were not.'
      },
      ...['an array', 'a generator', 'an async generator'].map((source) => ({
        file: 'test/combinators/streaming.test.ts',
        test: `over ${source} forEach goes on after failures, and counts`,
        corrected: 'A Defect in a forEach with no onResult is reported, and was lost.'
      })),
      ...['all', 'race', 'every'].flatMap((name) =>
        ['', ' under a rate'].map((suffix) => ({
          file: 'test/faults/hand-over.test.ts',
          test: `nothing starts after the end of ${name}${suffix}`,
          corrected: 'A task that rejects after its run has its answer is reported, and was lost.'
        }))
      ),
      ...['3 weeks', '1m30s'].map((text) => ({
        file: 'test/options/decoding.test.ts',
        test: `Duration "${text}" is refused`,
        nowTaken: 'Weeks, and durations in several parts.'
      })),
      ...['colour', 'constructor', '__proto__'].map((key) => ({
        file: 'test/options/decoding.test.ts',
        test: `a message names the option, the value and what would do the key ${key} is like no option, so all are listed`,
        nowTaken: 'The limits take awaitLeftovers and grace, so the list of all options has them.'
      }))
    ]
  },
  {
    commit: '9e26612',
    programs: ['examples/account-race/main.ts'],
    excuses: [
      FULL_STACK,
      {
        file: 'test/fp-ts/reader-task-either.test.ts',
        test: 'every combinator of the main entry point is here, and besides them only inQueue',
        nowTaken: 'It lists all the exports, and there are new ones.'
      }
    ]
  }
]
