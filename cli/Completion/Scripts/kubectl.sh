#!/bin/bash
# Save it on the path as kubectl_complete-rein, and make it executable. kubectl then completes "kubectl rein".
exec kubectl-rein __complete "${@:1:$#-1}" ":${!#}"
