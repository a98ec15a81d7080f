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

describe("the README's five imports, gzipped,", () => {
  const { gzipped } = bundle(`export { unsafeMakeQueue, partition, withTimeout, retry, backoff } from './index'`)

  // This is the aim, and it is not met. Once it is, this test turns red: take out `failing`, and the test below.
  test.failing("are smaller than the 18.9 kB of Effect's for the same job", () => expect(gzipped).toBeLessThan(18_900))

  test('grow no further meanwhile', () => expect(gzipped).toBeLessThan(29_500))
})

test('withTimeout alone needs no peer and no scheduler', () => {
  const { imports, sources } = bundle(`export { withTimeout } from './index'`)
  expect([imports, sources.filter((path) => /core\/(?!collections)|queue\//.test(path))]).toEqual([[], []])
})

test('the React entry bundles for browsers with no warning', () => {
  expect(bundle(`export * from './react'`)).toMatchObject({ warnings: [], imports: ['io-ts', 'react'] })
})
