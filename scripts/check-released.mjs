// Runs the public-API tests, type tests and examples of every release, from git history, on today's build. A test that
// today's suite or a later release has too, unchanged, is run only there.
//
//   node scripts/check-released.mjs [--integration] [--release COMMIT] [part of a path]...
//
// With --integration it runs the tests that need the examples, Chromium and Redis, in place of the others.
import { parseArgs } from 'node:util'
import { checkOut, gitFolder, isRepeatedIn, leaveOut, publicTestsOf } from './released/checkout.mjs'
import { releases } from './released/releases.mjs'
import { compile, runProgram, runTests } from './released/runners.mjs'
import { root } from './scratch.mjs'

const PROJECTS = ['test/types', 'examples']
// It would make one test of all the type tests, which are compiled here so that each has a name.
const TYPES_AS_ONE = 'test/types.test.ts'

const options = { integration: { type: 'boolean', default: false }, release: { type: 'string' } }
const { values, positionals } = parseArgs({ options, allowPositionals: true })

// Some of the tests take an earlier release from the history.
process.env.GIT_DIR = gitFolder()

const isChosen = (path) =>
  path.startsWith('test/integration/') === values.integration &&
  (positionals.length === 0 || positionals.some((part) => path.includes(part)))
const holds = (parts, file) => parts.some((part) => `${file}/`.startsWith(`${part}/`))
const nameOf = ({ file, test }) => (test === undefined ? file : `${file} › ${test}`)
const covers = (excuse, { file, test }) => test !== undefined && excuse.file === file && excuse.test === test

/** The trees whose tests have been run already. */
const later = [root]

function check({ commit, programs = [], additions = [], excuses }) {
  const folder = checkOut(commit, values.integration ? 'integration' : 'unit')
  for (const addition of additions) leaveOut(folder, addition)
  const tests = publicTestsOf(commit, folder).filter((file) => file !== TYPES_AS_ONE)
  const repeated = tests.filter((file) => isChosen(file) && later.some((tree) => isRepeatedIn(tree, folder, file)))
  later.push(folder)
  const parts = [...PROJECTS, ...programs, ...tests]
  const chosen = parts.filter((part) => isChosen(part) && !repeated.includes(part))
  const among = (list) => list.filter((part) => chosen.includes(part))
  const withdrawn = excuses.filter((excuse) => excuse.withdrawn).map(({ test }) => test)
  const results = [
    ...among(PROJECTS).flatMap((project) => compile(folder, project)),
    ...among(programs).map((file) => runProgram(folder, file)),
    ...runTests(folder, among(tests), withdrawn, ...(values.integration ? ['--runInBand'] : []))
  ]

  const failures = results.filter(({ failure }) => failure !== undefined)
  const broken = failures.filter((result) => !excuses.some((excuse) => covers(excuse, result)))
  const wasSkipped = ({ file }) => holds(parts, file) && !holds(chosen, file)
  const idle = excuses.filter((excuse) => !wasSkipped(excuse) && !failures.some((result) => covers(excuse, result)))
  const unreasoned = excuses.filter(({ corrected, nowTaken, withdrawn }) => !(corrected ?? nowTaken ?? withdrawn))

  for (const result of broken) console.error(`${nameOf(result)}\n${result.failure}\n`)
  const problems = [
    ...broken.map((result) => `Broken: ${nameOf(result)}`),
    ...idle.map((excuse) => `This excuse matches no failing test: ${nameOf(excuse)}`),
    ...unreasoned.map((excuse) => `This excuse needs a reason, as corrected, nowTaken or withdrawn: ${nameOf(excuse)}`)
  ]
  for (const problem of problems) console.error(problem)
  if (problems.length > 0) process.exitCode = 1
  const counts = `${results.length - failures.length} pass, ${failures.length - broken.length} excused`
  const where = `in ${chosen.length} of ${parts.length} parts; ${repeated.length} more are in later suites`
  console.log(`Release ${commit}: ${counts}, ${broken.length} broken, ${where}`)
  return chosen.length + repeated.length
}

const wanted = releases.filter(({ commit }) => commit === (values.release ?? commit)).reverse()
if (wanted.map(check).every((count) => count === 0))
  throw new Error(
    `No public-API test of a release matches ${process.argv.slice(2).join(' ')}. Is --integration missing?`
  )
