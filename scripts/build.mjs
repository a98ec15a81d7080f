// Builds dist/: declarations, one CommonJS copy that Node loads for both `require` and `import`
// (two copies would split scopes and `instanceof`), and ES modules for bundlers to shake.
import { execFileSync } from 'node:child_process'
import { readFileSync, rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { isAbsolute } from 'node:path'
import { rollup } from 'rollup'

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc')
const { exports: entryPoints } = JSON.parse(readFileSync('package.json', 'utf8'))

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
  entryFileNames: '[name].mjs'
})
rmSync('.build', { recursive: true })
