// Bundles the page and serves it on loopback: `npm run build`, then `node examples/browser/serve.mjs`.
import { context } from 'esbuild'

const bundler = await context({
  absWorkingDir: import.meta.dirname,
  entryPoints: ['main.tsx'],
  outdir: 'bundle',
  bundle: true,
  jsx: 'automatic',
  sourcemap: true,
  write: false
})
// A mistake, such as a library that has not been built, should stop us here and not show as a blank page.
await bundler.rebuild()

const host = '127.0.0.1'
const { port } = await bundler.serve({ host, port: Number(process.env.PORT ?? 8000), servedir: import.meta.dirname })
console.log(`http://${host}:${port}/`)
