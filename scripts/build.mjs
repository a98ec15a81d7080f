// Builds dist/: declarations, one CommonJS copy that Node loads for both `require` and `import`
// (two copies would split scopes and `instanceof`), and ES modules for bundlers to shake.
import { execFileSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { isAbsolute, join } from 'node:path'
import { rollup } from 'rollup'

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc')
const { exports: entryPoints } = JSON.parse(readFileSync('package.json', 'utf8'))

/** A hash of what the build is made from and of what it made. Checks that run side by side must not rebuild under each other. */
function fingerprint() {
  const filesIn = (folder) =>
    readdirSync(folder, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map(({ parentPath, name }) => join(parentPath, name))
  const settings = ['package.json', 'package-lock.json', 'tsconfig.json', 'scripts/build.mjs'].filter(existsSync)
  const hash = createHash('sha256')
  for (const file of [...settings, ...['src', 'dist'].filter(existsSync).flatMap(filesIn)].sort())
    hash.update(`${file}\0`).update(readFileSync(file))
  return hash.digest('hex')
}

const LAST_BUILD = 'reports/last-build'
if (existsSync(LAST_BUILD) && readFileSync(LAST_BUILD, 'utf8') === fingerprint()) process.exit(0)

for (const folder of ['dist', '.build']) rmSync(folder, { recursive: true, force: true })
execFileSync(process.execPath, [tsc], { stdio: 'inherit' })

const input = Object.fromEntries(
  Object.keys(entryPoints)
    .filter((path) => path !== './package.json')
    .map((path) => [path === '.' ? 'index' : path.slice(2), `.build/${path}/index.js`])
)

const bundle = (entries) =>
  rollup({
    input: entries,
    treeshake: { moduleSideEffects: false },
    external: (id, importer) => importer !== undefined && !id.startsWith('.') && !isAbsolute(id),
    plugins: [{ name: 'folder-index', resolveId: folderIndex }],
    onwarn: (warning) => {
      throw new Error(warning.message)
    }
  })

function folderIndex(id, importer) {
  if (importer === undefined || id.endsWith('/index.js')) return null
  return this.resolve(`${id}/index.js`, importer)
}

await (await bundle(input)).write({ dir: 'dist', format: 'cjs', chunkFileNames: 'shared/[name].js', interop: 'auto' })
await (
  await bundle(Object.values(input))
).write({
  dir: 'dist/esm',
  format: 'es',
  preserveModules: true,
  preserveModulesRoot: '.build',
  entryFileNames: '[name].mjs',
  // The file that a bundler finds for 'fp-ts/TaskEither'. The one in lib is CommonJS, which it could not shake.
  paths: { 'fp-ts/lib/TaskEither.js': 'fp-ts/es6/TaskEither.js' }
})
rmSync('.build', { recursive: true })

// So that users get the types, comments and deprecations of the fp-ts that they have installed.
writeFileSync('dist/types/TaskEither/index.d.ts', "export * from 'fp-ts/lib/TaskEither.js'\n")

// fast-check has one set of types for `require` and another for `import`, and they do not mix. So the declarations
// that name it get a twin for `import`, in front of the same code.
const folder = 'dist/types/testing'
const declarationOf = (name) => readFileSync(`${folder}/${name}.d.ts`, 'utf8')
const twins = readdirSync(folder)
  .filter((file) => file.endsWith('.d.ts'))
  .map((file) => file.replace('.d.ts', ''))
  .filter((name) => name === 'index' || declarationOf(name).includes("from 'fast-check'"))
const withExtension = (_, path) => `from '${path}.${twins.includes(path.replace(/^\.\//, '')) ? 'mjs' : 'js'}'`
for (const name of twins)
  writeFileSync(`${folder}/${name}.d.mts`, declarationOf(name).replace(/from '(\.[^']*)'/g, withExtension))
writeFileSync('dist/testing.mjs', "export * from './testing.js'\n")

mkdirSync('reports', { recursive: true })
writeFileSync(LAST_BUILD, fingerprint())
