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
    sources: Object.values(metafile.outputs).flatMap(({ inputs }) =>
      Object.keys(inputs).filter((path) => inputs[path].bytesInOutput > 0)
    ),
    imports: [...new Set(imports)].sort(),
    gzipped: gzipSync(outputFiles[0].text, { level: 9 }).length
  }
}

const whole = bundle(`export * from './index'`)

test('the main entry bundles for browsers with no warning, and needs only io-ts', () => {
  expect(whole).toMatchObject({ warnings: [], imports: ['io-ts'] })
})

test.each([
  ['withTimeout', 5500],
  ['traverse', 20_000],
  ['unsafeMakeQueue, partition, withTimeout, retry, backoff', 29_500]
])('a bundle of %s is under %i bytes, gzipped', (names, ceiling) =>
  expect(bundle(`export { ${names} } from './index'`).gzipped).toBeLessThan(ceiling)
)

test('withTimeout alone needs no peer and no scheduler', () => {
  const { imports, sources } = bundle(`export { withTimeout } from './index'`)
  expect([imports, sources.filter((path) => /core\/|queue\//.test(path))]).toEqual([[], []])
})

test('the React entry bundles for browsers with no warning', () => {
  expect(bundle(`export * from './react'`)).toMatchObject({ warnings: [], imports: ['io-ts', 'react'] })
})
