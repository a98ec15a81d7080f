// Runs the public-API tests, type tests and examples of every release, from git history, on today's build.
//
//   node scripts/check-released.mjs [--integration] [part of a path]...
//
// --integration adds the tests that run the examples, Chromium and Redis.
import { parseArgs } from 'node:util'
import { checkOut, leaveOut, publicTestsOf } from './released/checkout.mjs'
import { releases } from './released/releases.mjs'
import { compile, runProgram, runTests } from './released/runners.mjs'

const PROJECTS = ['test/types', 'examples']
// It would make one test of all the type tests, which are compiled here so that each has a name.
const TYPES_AS_ONE = 'test/types.test.ts'

const { values, positionals } = parseArgs({ options: { integration: { type: 'boolean' } }, allowPositionals: true })

const isIntegration = (path) => path.startsWith('test/integration/')
const isChosen = (path) =>
  (values.integration || !isIntegration(path)) &&
  (positionals.length === 0 || positionals.some((part) => path.includes(part)))
const holds = (parts, file) => parts.some((part) => `${file}/`.startsWith(`${part}/`))
const nameOf = ({ file, test }) => (test === undefined ? file : `${file} › ${test}`)
const covers = (excuse, { file, test }) => test !== undefined && excuse.file === file && excuse.test === test

function check({ commit, programs = [], additions = [], excuses }) {
  const folder = checkOut(commit)
  for (const addition of additions) leaveOut(folder, addition)
  const tests = publicTestsOf(commit, folder).filter((file) => file !== TYPES_AS_ONE)
  const parts = [...PROJECTS, ...programs, ...tests]
  const chosen = parts.filter(isChosen)
  const unit = tests.filter((file) => isChosen(file) && !isIntegration(file))
  const withdrawn = excuses.filter((excuse) => excuse.withdrawn).map(({ test }) => test)
  const results = [
    ...PROJECTS.filter(isChosen).flatMap((project) => compile(folder, project)),
    ...programs.filter(isChosen).map((file) => runProgram(folder, file)),
    ...runTests(folder, unit, withdrawn),
    ...runTests(folder, chosen.filter(isIntegration), withdrawn, '--runInBand')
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
  console.log(`Release ${commit}: ${counts}, ${broken.length} broken, in ${chosen.length} of ${parts.length} parts`)
  return chosen.length
}

if (releases.map(check).every((count) => count === 0))
  throw new Error(`No public-API test of a release matches ${positionals.join(' or ')}. Is --integration missing?`)
