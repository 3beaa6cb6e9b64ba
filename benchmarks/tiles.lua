-- For wrk: asks for the paths in a file, in order and over again. With "once" it times one round.
local requests, position, answered, once, started = {}, 0, 0, false, nil
local ffi = require("ffi")
ffi.cdef("struct moment { long seconds; long nanoseconds; }; int clock_gettime(int, struct moment *);")

local function now()
  local moment = ffi.new("struct moment")
  ffi.C.clock_gettime(1, moment)
  return tonumber(moment.seconds) + tonumber(moment.nanoseconds) / 1e9
end

function init(arguments)
  for path in io.lines(arguments[1]) do
    requests[#requests + 1] = wrk.format("GET", path)
  end
  once = arguments[2] == "once"
  if not once then response = nil end
end

function request()
  started = started or now()
  position = position % #requests + 1
  return requests[position]
end

function response(status)
  if status ~= 200 then print("Non-2xx") end
  answered = answered + 1
  if answered == #requests then
    print(string.format("Requests/sec: %.1f", answered / (now() - started)))
    os.exit(0)
  end
end
