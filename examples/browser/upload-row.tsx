import * as E from 'fp-ts/Either'
import * as O from 'fp-ts/Option'
import * as S from 'fp-ts-scheduler'
import { createQueueContext, useQueue, useRequest, type RequestStatus } from 'fp-ts-scheduler/react'
import { memo, useEffect } from 'react'

export interface Upload {
  /** Not the file's name: requests with equal ids are one request, and two files may share a name. */
  readonly id: number
  readonly file: File
}

export const Uploads = createQueueContext<Upload, Error, void>('Uploads')

/** The signal aborts when the row is cancelled or unmounted. */
export const send = ({ file }: Upload) =>
  S.fromPromise(async (signal) => {
    const response = await fetch(`/upload?name=${encodeURIComponent(file.name)}`, {
      method: 'POST',
      body: file,
      signal
    })
    if (!response.ok) throw new Error(`The server answered ${response.status}`)
  }, E.toError)

const WORDS: Record<RequestStatus, string> = {
  idle: 'Waiting',
  waiting: 'Waiting',
  running: 'Uploading',
  succeeded: 'Done',
  failed: 'Failed',
  cancelled: 'Cancelled'
}

/** Starts its own upload, and renders only when that upload changes. */
export const UploadRow = memo(function UploadRow({ upload }: { readonly upload: Upload }) {
  const { add, ensure } = useQueue(Uploads)
  const { status, result, cancel } = useRequest(Uploads, upload.id)
  useEffect(() => void ensure(upload)(), [ensure, upload])

  const { name, size } = upload.file
  const error = status === 'failed' ? O.toUndefined(O.flatMap(result, O.getLeft)) : undefined
  const canRetry = status === 'failed' || status === 'cancelled'
  const action = canRetry ? 'Retry' : 'Cancel'
  return (
    <li className={`upload ${status}`}>
      <span>
        <b>{name}</b>
        <small>{error?.message ?? `${Math.ceil(size / 1000).toLocaleString('en')} kB`}</small>
      </span>
      <span className="status">{WORDS[status]}</span>
      {status !== 'succeeded' && (
        <button aria-label={`${action} ${name}`} onClick={canRetry ? add(upload) : cancel}>
          {action}
        </button>
      )}
    </li>
  )
})
