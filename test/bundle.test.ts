import { buildSync } from 'esbuild'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'

/** Bundles for a browser as an application would. A Node module has no polyfill here, so it would be an error. */
function bundle(contents: string) {
  const { outputFiles, warnings, metafile } = buildSync({
    stdin: { contents, resolveDir: join(__dirname, '../src') },
    bundle: true,
    minify: true,
    format: 'esm',
    platform: 'browser',
    external: ['fp-ts', 'io-ts', 'react'],
    metafile: true,
    write: false,
    logLevel: 'silent'
  })
  const imports = Object.values(metafile.outputs).flatMap((output) => output.imports.map(({ path }) => path))
  return {
    warnings,
    imports: [...new Set(imports)].sort(),
    gzipped: gzipSync(outputFiles[0].text, { level: 9 }).length
  }
}

const whole = bundle(`export * from './index'`)

test('the main entry bundles for browsers with no warning, and needs only io-ts', () => {
  expect(whole).toMatchObject({ warnings: [], imports: ['io-ts'] })
})

test('the main entry is at most 25 kB gzipped', () => {
  expect(whole.gzipped).toBeLessThanOrEqual(25_000)
})

test('withTimeout alone is at most 3 kB gzipped, and needs no peer', () => {
  const { gzipped, imports } = bundle(`export { withTimeout } from './index'`)
  expect(gzipped).toBeLessThanOrEqual(3_000)
  expect(imports).toEqual([])
})

test('the React entry bundles for browsers with no warning', () => {
  expect(bundle(`export * from './react'`)).toMatchObject({ warnings: [], imports: ['io-ts', 'react'] })
})
