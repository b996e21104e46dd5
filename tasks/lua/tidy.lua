-- Each worker's heartbeat, and the reaper of whatever has expired.
-- Returns whether to send a ticket, how many jobs need a newer engine, and the leases taken back.
local name, slots, lifetime, engine, most_attempts, retention, after_outage = unpack(ARGV)

redis.call('HSET', key('workers'), name, slots .. ' ' .. string.format('%d', now + lifetime))
local workers = redis.call('HGETALL', key('workers'))
for index = 1, #workers, 2 do
  if tonumber(workers[index + 1]:match('%d+$')) < now then redis.call('HDEL', key('workers'), workers[index]) end
end

local expired = redis.call('ZRANGEBYSCORE', key('leases'), '-inf', now)
for _, lease in ipairs(expired) do
  local id, unit = lease:match('(%S+) (.+)')
  release(lease)
  count('leases_expired', 1)
  if redis.call('SISMEMBER', key('active'), id) == 1 then
    -- A lease that ran out while Redis was away says nothing against its chunk.
    if after_outage == '1' or redis.call('HINCRBY', job_key(id, 'attempts'), unit, 1) < tonumber(most_attempts) then
      offer(id, unit)
    else
      local first = unit:match('^%d+') * redis.call('HGET', job_key(id), 'chunk_cells')
      end_job(id, 'failed', string.format('A worker died %d times in a row on the chunk that starts at cell %d. ' ..
        'It may need more memory than the worker has.', most_attempts, first))
    end
  end
end

for _, upload in ipairs(redis.call('ZRANGEBYSCORE', key('uploads'), '-inf', now)) do
  local id, bytes = upload:match('(%S+) (%d+)')
  redis.call('UNLINK', key('upload:' .. id))
  redis.call('ZREM', key('uploads'), upload)
  count('bytes', 0 - bytes)
end
if tonumber(retention) > 0 then
  for _, id in ipairs(redis.call('ZRANGEBYSCORE', key('finished'), '-inf', now - retention, 'LIMIT', 0, 100)) do
    delete_job(id)
  end
end

local runnable, too_new = redis.call('ZRANGE', key('runnable'), 0, -1), 0
for _, id in ipairs(runnable) do
  if tonumber(redis.call('HGET', job_key(id), 'engine')) > tonumber(engine) then too_new = too_new + 1 end
end
-- With no work to do, a ticket still goes round before the pulse ends, to show that work would be done.
local is_wanted = (too_new < #runnable and fits_on_disk(1)) or redis.call('PTTL', key('pulse')) < 7000
return {is_wanted and 1 - redis.call('EXISTS', key('tickets')) or 0, too_new, expired}
