-- Accept a job if there is room. Returns the outcome, and the job's id or the bytes in use.
local id, document, bytes, budget, most_active, idempotency, digest = unpack(ARGV, 1, 7)
local DAY = 86400

if redis.call('EXISTS', job_key(id)) == 1 then return {'accepted', id} end
if idempotency ~= '' then
  local earlier, its_digest = (redis.call('GET', key('idempotency:' .. idempotency)) or ''):match('(%S+) (%S+)')
  if earlier and redis.call('EXISTS', job_key(earlier)) == 1 then
    return {its_digest == digest and 'accepted' or 'key_reused', earlier}
  end
end
if redis.call('SCARD', key('active')) >= tonumber(most_active) then return {'queue_full', ''} end
if not fits_on_disk(#document) then return {'disk_full', ''} end
if bytes_in_use() + bytes > tonumber(budget) then return {'memory_full', tostring(bytes_in_use())} end

redis.call('SET', job_key(id, 'document'), document)
redis.call('HSET', job_key(id), 'status', 'queued', 'created', now, 'bytes', bytes, 'result_bytes', 0,
  'next_chunk', 0, 'cells_done', 0, 'rows', 0, 'errors', 0, 'worked', 0, unpack(ARGV, 8))
count('bytes', bytes)
local arrival = redis.call('HINCRBY', key('totals'), 'jobs_submitted', 1)
redis.call('ZADD', key('jobs'), arrival, id)
redis.call('SADD', key('active'), id)
-- Far below any time, so a job that has had no turn yet goes first.
redis.call('ZADD', key('runnable'), arrival, id)
if idempotency ~= '' then redis.call('SET', key('idempotency:' .. idempotency), id .. ' ' .. digest, 'EX', 7 * DAY) end
return {'accepted', id}
