// Stands in for a slow storage service. It keeps nothing, and prints what happens to each upload.
const BYTES_PER_MS = 200
const LONGEST_MS = 15_000

const failedOnce = new Set()

/** Every other try of a file with "flaky" in its name fails, so that there is a failure to see. */
function fails(name) {
  if (!name.includes('flaky') || failedOnce.delete(name)) return false
  failedOnce.add(name)
  return true
}

export function receiveUpload(name, request, response) {
  const print = (event) => console.log(`${event} ${encodeURI(name)}`)
  const size = Number(request.headers['content-length'] ?? 0)
  print('started')
  request.resume()

  const timer = setTimeout(
    () => {
      const failed = fails(name)
      print(failed ? 'failed' : 'stored')
      response.writeHead(failed ? 503 : 204).end()
    },
    Math.min(size / BYTES_PER_MS, LONGEST_MS)
  )
  response.on('close', () => {
    clearTimeout(timer)
    if (!response.writableEnded) print('aborted')
  })
}
