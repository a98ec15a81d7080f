// What the tests of the manual's pages share.
import { range, type Result } from '../support'
import { blocksOf, blockUnder, runBlock } from '../support/docs'

type Run = (given?: Record<string, unknown>) => ReturnType<typeof runBlock>

/** Gives a `describe` for the block under a heading of the page. A block that gets none fails a test. */
export function examplesOf(page: string): (heading: string, tests: (run: Run) => void) => void {
  const covered: string[] = []
  test('every block has its tests', () => expect(blocksOf(page).map(({ heading }) => heading)).toEqual(covered))
  return (heading, tests) => {
    covered.push(heading)
    describe(heading, () => tests((given) => runBlock(blockUnder(page, heading), given)))
  }
}

/** A task that is the next of these at each run, and then stays the last. */
export const inTurn =
  (...tasks: Array<() => Promise<Result>>) =>
  () =>
    (tasks.length > 1 ? tasks.shift()! : tasks[0])()

export const times = (count: number, task: () => Promise<Result>) => Promise.all(range(count).map(() => task()))
