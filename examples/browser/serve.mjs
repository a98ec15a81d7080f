// Bundles the pages and serves them on loopback: `npm run build`, then `node examples/browser/serve.mjs`.
import { context } from 'esbuild'
import { once } from 'node:events'
import { readFile } from 'node:fs/promises'
import { createServer } from 'node:http'
import { extname, join } from 'node:path'
import { receiveUpload } from './receive-upload.mjs'

const FILES = ['/index.html', '/uploads.html', '/style.css']
const TYPES = { '.html': 'text/html', '.css': 'text/css', '.js': 'text/javascript' }

const bundler = await context({
  absWorkingDir: import.meta.dirname,
  entryPoints: ['main.tsx', 'uploads.tsx'],
  outdir: 'bundle',
  bundle: true,
  jsx: 'automatic',
  sourcemap: 'inline',
  write: false
})
// A mistake, such as a library that has not been built, should stop us here and not show as a blank page.
await bundler.rebuild()

async function contentOf(path) {
  const file = join(import.meta.dirname, path)
  if (FILES.includes(path)) return readFile(file)
  // Bundled again for each load, so that an edit shows.
  return (await bundler.rebuild()).outputFiles.find((output) => output.path === file)?.contents
}

async function answer(request, response) {
  const { pathname, searchParams } = new URL(request.url, 'http://localhost')
  if (pathname === '/upload') return receiveUpload(searchParams.get('name') ?? '', request, response)
  const path = pathname === '/' ? '/index.html' : pathname
  const content = await contentOf(path)
  if (content === undefined) response.writeHead(404).end()
  else response.writeHead(200, { 'content-type': TYPES[extname(path)] }).end(content)
}

const server = createServer((request, response) => answer(request, response).catch(() => response.writeHead(500).end()))
await once(server.listen(Number(process.env.PORT ?? 8000), '127.0.0.1'), 'listening')
const address = `http://127.0.0.1:${server.address().port}/`
console.log(`${address}\n${address}uploads.html`)
