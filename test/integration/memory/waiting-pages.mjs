// Forks many pages over 100 hosts, and measures them while all but the first few wait.
import * as TE from 'fp-ts/lib/TaskEither.js'
import * as S from 'fp-ts-scheduler'
import { heapUsed } from './heap.mjs'

const PAGES = 20_000
const visited = []
// As in examples/crawler, a page's pipeline is made when its turn comes.
const visit = (url) => () => TE.of(visited.push(url))()

const result = await S.withTaskGroup({ concurrency: 8, perGroup: { concurrency: 2 } })((pages) =>
  TE.fromIO(() => {
    const before = heapUsed()
    for (let page = 0; page < PAGES; page++) {
      const host = `host-${page % 100}.invalid`
      pages.fork(visit(`https://${host}/${page}`), { group: host })()
    }
    return { bytesEach: (heapUsed() - before) / PAGES, waiting: PAGES - visited.length }
  })
)()
console.log(JSON.stringify({ ...result, visited: visited.length }))
