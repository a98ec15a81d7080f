// A release's tests and examples, laid out around today's build.
import { execFileSync } from 'node:child_process'
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { root } from '../scratch.mjs'

const TAKEN = ['test', 'property-tests', 'examples', 'README.md', 'docs', 'tsconfig.json', 'jest.config.js']

const IMPORT = /['`]((?:\.\.?|fp-ts-scheduler)\/[^'`]*)/g

// These only start Redis and its workers, so a change to them leaves a test the same.
const STARTS_SERVERS = /^test\/integration\/redis\/(server|site|proxy)\.ts$/

const git = (...args) => execFileSync('git', args, { cwd: root, maxBuffer: Infinity })

export const gitFolder = () => String(git('rev-parse', '--absolute-git-dir')).trim()

/** The folder has today's manifest and no source, so the package's name resolves to the build, as it does for users. */
export function checkOut(commit, purpose) {
  try {
    git('cat-file', '-e', `${commit}^{commit}`)
  } catch {
    throw new Error(`The release ${commit} is not in this clone. In a shallow one, run: git fetch --unshallow`)
  }
  const folder = join(root, 'reports/released', purpose, commit)
  rmSync(folder, { recursive: true, force: true })
  mkdirSync(join(folder, 'scripts'), { recursive: true })
  execFileSync('tar', ['-x', '-C', folder], { input: git('archive', commit, ...TAKEN) })
  for (const name of ['package.json', 'dist']) cpSync(join(root, name), join(folder, name), { recursive: true })
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'))
  writeFileSync(join(folder, 'scripts/build.mjs'), '// The browser tests ask for a build, which is here already.\n')
  return folder
}

/** A test file and all the files that it imports, and the paths from which they import. */
function importsOf(folder, test) {
  const files = new Set([test])
  const paths = []
  for (const file of files)
    for (const [, path] of readFileSync(join(folder, file), 'utf8').matchAll(IMPORT)) {
      paths.push(path)
      const candidates = ['.ts', '.tsx', '/index.ts'].map((end) => join(dirname(file), path + end))
      const imported = candidates.find((candidate) => existsSync(join(folder, candidate)))
      if (imported !== undefined) files.add(imported)
    }
  return { files: [...files], paths }
}

/** The release's test files that reach the library only through its entry points, as do the files that they import. */
export function publicTestsOf(commit, folder) {
  const { name, exports } = JSON.parse(git('show', `${commit}:package.json`))
  const entryPoints = Object.keys(exports).map((path) => name + path.slice(1))
  const isInternal = (path) =>
    /^(\.\.\/)+src(\/|$)/.test(path) || (path.startsWith(`${name}/`) && !entryPoints.includes(path))
  return String(git('ls-tree', '-r', '--name-only', commit))
    .split('\n')
    .filter((file) => /\.test\.tsx?$/.test(file) && !importsOf(folder, file).paths.some(isInternal))
}

const codeOf = (file) => readFileSync(file, 'utf8').replace(/^ *(\/\/|\/\*\*| \*[ /]).*$/gm, '')

/** Whether another tree has the same test, but for comments. One that reads files or starts programs may still differ. */
export const isRepeatedIn = (other, folder, test) =>
  importsOf(folder, test).files.every((file) => {
    if (STARTS_SERVERS.test(file)) return true
    const text = codeOf(join(folder, file))
    const isSame = existsSync(join(other, file)) && codeOf(join(other, file)) === text
    return isSame && !/__dirname|node:(fs|child_process)/.test(text)
  })

/** Makes a test leave one new field out of a record that it compares whole. */
export function leaveOut(folder, { file, field, after }) {
  let text = readFileSync(join(folder, file), 'utf8')
  for (const start of after) {
    if (!text.includes(start)) throw new Error(`${file} has no ${start}`)
    text = text.replace(start, `{ ...(({ ${field}, ...rest }) => rest)(${start} })`)
  }
  writeFileSync(join(folder, file), text)
}
