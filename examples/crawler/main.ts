// Crawls a local site, where each page adds jobs for its links. One deadline cancels the whole tree of work.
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

const queue = S.unsafeMakeQueue({ concurrency: 4, timeout: '1s' })

const download = (url: URL) =>
  pipe(
    S.fromPromise(async (signal) => {
      const response = await fetch(url, { signal })
      const html = await response.text()
      if (!response.ok) throw new HttpError(response.status)
      return html
    }, E.toError),
    queue.run,
    S.retry({
      delay: S.backoff({ base: '100ms' }),
      when: (error) => (error instanceof HttpError ? error.status >= 500 : !S.isFault(error))
    })
  )

const linksIn = (html: string, page: URL): URL[] =>
  [...html.matchAll(/href="([^"#]*)/g)]
    .filter(([, href]) => URL.canParse(href, page.href))
    .map(([, href]) => new URL(href, page))
    .filter((link) => link.origin === page.origin)

const found = new Set<string>()
let read = 0

/** The links on a page. A broken page has none, while a fault, such as `Cancelled`, ends the crawl. */
const visit = (url: URL) =>
  pipe(
    download(url),
    TE.tapIO(() => () => read++),
    TE.map((html) => linksIn(html, url)),
    TE.orElse((error): TE.TaskEither<S.Fault, URL[]> => {
      if (S.isFault(error)) return TE.left(error)
      console.log(`broken: ${url.pathname} (${error.message})`)
      return TE.of([])
    })
  )

const claimNew = (links: ReadonlyArray<URL>) => () => links.filter(({ href }) => !found.has(href) && found.add(href))

// Only the download is a job. A page that held its slot while it awaited its links would jam the queue.
const crawlAll = (links: ReadonlyArray<URL>): TE.TaskEither<S.Fault, unknown> =>
  pipe(TE.fromIO(claimNew(links)), TE.flatMap(S.traverse((url) => pipe(visit(url), TE.flatMap(crawlAll)))))

async function main(): Promise<number> {
  const deadline = S.Duration.decode(process.argv[2] ?? '1m')
  if (E.isLeft(deadline)) {
    console.error(deadline.left[0].message)
    return 2
  }
  const site = await startSite()
  const result = await pipe(crawlAll([site.home]), S.withTimeout(deadline.right))()
  await queue.close()
  site.stop()
  if (E.isLeft(result)) console.log(`stopped: ${result.left.message}, ${queue.stats().cancelled} jobs cancelled`)
  console.log(`${read} pages read of ${found.size} found`)
  console.log(`the site saw ${site.seen.requests} requests, and served at most ${site.seen.mostOpen} at once`)
  return E.isRight(result) ? 0 : 1
}

void main().then((code) => (process.exitCode = code))
