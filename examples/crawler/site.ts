import { createServer, type Server } from 'node:http'
import { listen } from '../listen'

const PAGES = 200
const HOSTS = 3

/** A tree of pages over several hosts, with links back up, one dead link and one link off the site. */
function linksOn(page: number, origins: ReadonlyArray<string>): string[] {
  const urlOf = (target: number) => `${origins[target % HOSTS]}/${target}`
  const children = [2 * page, 2 * page + 1].filter((child) => child <= PAGES)
  const odd = page === 77 ? ['/gone', 'mailto:nobody@example.invalid'] : []
  return [`${urlOf(1)}#top`, ...children.map(urlOf), ...odd]
}

/** A site on three loopback ports. At the first request, every 25th page answers 503 and page 42 never answers. */
export async function startSite() {
  const asked = new Set<string | undefined>()
  const seen = { requests: 0, open: 0, mostOpen: 0, mostOpenOnHost: 0 }

  function makeHost(): Server {
    let open = 0
    return createServer((request, response) => {
      const page = Number(request.url?.slice(1))
      const first = !asked.has(request.url)
      asked.add(request.url)
      seen.requests++
      if (first && page === 42) return
      seen.mostOpen = Math.max(seen.mostOpen, ++seen.open)
      seen.mostOpenOnHost = Math.max(seen.mostOpenOnHost, ++open)
      setTimeout(() => {
        seen.open--
        open--
        if (Number.isNaN(page)) return response.writeHead(404).end()
        if (first && page % 25 === 0) return response.writeHead(503).end()
        const anchors = linksOn(page, origins).map((link) => `<a href="${link}">more</a>`)
        response.end(anchors.join('\n'))
      }, 20)
    })
  }

  const servers = Array.from({ length: HOSTS }, makeHost)
  const origins = await Promise.all(servers.map(listen))
  const stop = () => servers.forEach((server) => server.close().closeAllConnections())
  return { home: new URL('/1', origins[1]), origins, seen, stop }
}
