// Crawls a local site, where each page forks a task for each new link. One deadline cancels them all.
// Run it with: npm run build && npx tsx examples/crawler/main.ts [deadline, such as 500ms]
import * as E from 'fp-ts/Either'
import { pipe } from 'fp-ts/function'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { startSite } from './site'

class HttpError extends Error {
  constructor(readonly status: number) {
    super(`HTTP ${status}`)
  }
}

const download = (url: URL) =>
  pipe(
    S.fromPromise(async (signal) => {
      const response = await fetch(url, { signal })
      const html = await response.text()
      if (!response.ok) throw new HttpError(response.status)
      return html
    }, E.toError),
    S.withTimeout('1s'),
    S.retry({
      delay: S.backoff({ base: '100ms' }),
      when: (error) => (error instanceof HttpError ? error.status >= 500 : !S.isFault(error))
    })
  )

const linksIn = (html: string, page: URL): URL[] =>
  [...html.matchAll(/href="([^"#]*)/g)]
    .filter(([, href]) => URL.canParse(href, page.href))
    .map(([, href]) => new URL(href, page))

const found = new Set<string>()
let read = 0

/** The links on a page. A broken page has none, while a fault, such as a bug in this code, ends the crawl. */
const visit = (url: URL) =>
  pipe(
    download(url),
    TE.tapIO(() => () => read++),
    TE.map((html) => linksIn(html, url)),
    TE.orElse((error) => {
      if (S.isFault(error)) return TE.left(error)
      console.log(`broken: ${url.pathname} (${error.message})`)
      return TE.of<S.Fault, URL[]>([])
    })
  )

/** Ends when the last page has. `fork` never waits, so no page holds a slot that its links need. */
const crawl = (home: URL, origins: ReadonlyArray<string>) =>
  S.withTaskGroup({ concurrency: 4, perGroup: { concurrency: 2 } })((pages) => {
    function follow({ origin, host, href }: URL): void {
      if (!origins.includes(origin) || found.has(href)) return
      found.add(href)
      // Made only when its turn comes, so that a waiting page takes little memory.
      const page = () =>
        pipe(
          visit(new URL(href)),
          TE.map((links) => links.forEach(follow))
        )()
      pages.fork(page, { group: host })()
    }
    return TE.fromIO(() => follow(home))
  })

async function main(): Promise<number> {
  const deadline = S.Duration.decode(process.argv[2] ?? '1m')
  if (E.isLeft(deadline)) {
    console.error(deadline.left[0].message)
    return 2
  }
  const { home, origins, seen, stop } = await startSite()
  const result = await pipe(crawl(home, origins), S.withTimeout(deadline.right))()
  stop()
  if (E.isLeft(result)) console.log(`stopped: ${result.left.message}`)
  console.log(`${read} pages read of ${found.size} found`)
  console.log(`the site saw ${seen.requests} requests`)
  console.log(`it served at most ${seen.mostOpen} at once, and ${seen.mostOpenOnHost} on one host`)
  return E.isRight(result) ? 0 : 1
}

void main().then((code) => (process.exitCode = code))
