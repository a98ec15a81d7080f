import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'

const PAGES = 200

/** A tree of pages with links back up, one dead link and one link off the site. */
function linksOn(page: number): string[] {
  const children = [2 * page, 2 * page + 1].filter((child) => child <= PAGES)
  const odd = page === 77 ? ['/gone', 'mailto:nobody@example.invalid'] : []
  return ['/1#top', ...children.map(String), ...odd]
}

/** A site on loopback. At the first request, every 25th page answers 503 and page 42 never answers. */
export async function startSite() {
  const asked = new Set<string | undefined>()
  const seen = { requests: 0, open: 0, mostOpen: 0 }

  const server = createServer((request, response) => {
    const page = Number(request.url?.slice(1))
    const first = !asked.has(request.url)
    asked.add(request.url)
    seen.requests++
    if (first && page === 42) return
    seen.mostOpen = Math.max(seen.mostOpen, ++seen.open)
    setTimeout(() => {
      seen.open--
      if (Number.isNaN(page)) return response.writeHead(404).end()
      if (first && page % 25 === 0) return response.writeHead(503).end()
      const anchors = linksOn(page).map((link) => `<a href="${link}">more</a>`)
      response.end(anchors.join('\n'))
    }, 20)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')

  const home = new URL(`http://127.0.0.1:${(server.address() as AddressInfo).port}/1`)
  return { home, seen, stop: () => server.close().closeAllConnections() }
}
