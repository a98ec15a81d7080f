// Each runner gives results of the form { file, test, failure }. A failure of a whole file has no `test`, so it has no excuse.
import { spawnSync } from 'node:child_process'
import { existsSync, readFileSync, rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join, relative } from 'node:path'

const require = createRequire(import.meta.url)

const runIn = (cwd, tool, ...args) =>
  spawnSync(process.execPath, [require.resolve(tool), ...args], { cwd, encoding: 'utf8', maxBuffer: Infinity })

/** A type error is named for its line, which never moves in a release. */
export function compile(folder, project) {
  const { status, stdout, stderr } = runIn(folder, 'typescript/bin/tsc', '-p', project, '--pretty', 'false')
  const errors = [...stdout.matchAll(/^(\S+)\((\d+),\d+\): (error .*(?:\n .*)*)/gm)]
  if (errors.length === 0) return [{ file: project, failure: status === 0 ? undefined : stdout + stderr }]
  return errors.map(([, file, line, failure]) => ({ file, test: `line ${line}`, failure }))
}

export function runProgram(folder, file) {
  const { status, stdout, stderr } = runIn(folder, 'tsx/cli', file)
  return { file, failure: status === 0 ? undefined : stdout + stderr }
}

const escaped = (text) => text.replace(/[^\w ]/g, '\\$&')

/** The tests named in `skipped` are not run, and count as failures. */
export function runTests(folder, files, skipped, ...flags) {
  if (files.length === 0) return []
  const output = join(folder, 'results.json')
  const config = { ...require(join(folder, 'jest.config.js')), rootDir: folder, roots: [folder] }
  Object.assign(config, { moduleNameMapper: {}, testPathIgnorePatterns: [], testTimeout: 120_000 })
  rmSync(output, { force: true })
  // A release's tests cannot be mended, and some leave a pipe to a child process open.
  const options = ['--config', JSON.stringify(config), '--forceExit', '--json', '--outputFile', output, ...flags]
  if (skipped.length > 0) options.push('--testNamePattern', `^(?!(${skipped.map(escaped).join('|')})$)`)
  const { stderr } = runIn(folder, 'jest/bin/jest', ...options, '--runTestsByPath', ...files)
  if (!existsSync(output)) throw new Error(`Jest gave no results:\n${stderr}`)

  const { testResults } = JSON.parse(readFileSync(output, 'utf8'))
  return files.flatMap((file) => {
    const suite = testResults.find(({ name }) => relative(folder, name) === file)
    if (suite === undefined) return [{ file, failure: 'It did not run.' }]
    const results = suite.assertionResults
      .filter(({ status, fullName }) => status === 'passed' || status === 'failed' || skipped.includes(fullName))
      .map(({ fullName, status, failureMessages }) => ({
        file,
        test: fullName,
        failure: status === 'passed' ? undefined : failureMessages.join('\n')
      }))
    const isUnexplained = suite.status === 'failed' && results.every(({ failure }) => failure === undefined)
    return isUnexplained ? [{ file, failure: suite.message }] : results
  })
}
