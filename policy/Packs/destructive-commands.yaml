name: destructive-commands
description: >-
  Denies tool calls that run a destructive command, wherever it is aimed. It is a guard rail against mistakes, not a boundary: a program
  can always do what a command may not.
defs:
  # Search tools have a `query` too, so text there counts only if it starts as a statement does.
  sql: >-
    strings(has(params.input) && type(params.input) == map ? params.input : params, ['sql', 'query', 'statement']).join(';')
  emptying: >-
    r'(?i)(^|[;\n]|^--?\w+=?)\s*(drop\s+(table|database|schema|keyspace)\s|truncate\s+(table\s|(only\s+)?[^\s,]+(\s*,\s*[^\s,]+)*(\s+(cascade|restrict|(restart|continue)\s+identity))*\s*(;|$))|delete\s+from\s+\S+\s*(;|$))'
rules:
- name: destructive-delete
  match:
    except: &not-tool-calls [http.request, llm.request, llm.response, llm.text, llm.tool_result]
    when: >-
      commands(params, ['rm']).exists(c, c.hasFlag(['-r', '-R', '--recursive'])
        && (c.hasFlag(['-f', '--force', '--no-preserve-root']) || '*' in c.operands
          || c.deletes.exists(d, d.path in ['/', '/*'] || d.place == 'home')))
      || commands(params, ['git']).exists(c, c.verb == 'rm' && c.hasFlag(['-r']) && c.hasFlag(['-f', '--force']) && !c.hasFlag(['--cached', '-n']))
      || commands(params, ['find']).exists(c, '-delete' in c.args) || commands(params, ['rimraf']).size() > 0
      || commands(params, ['remove-item']).exists(c, c.flags.exists(f, lower(f) == '-recurse'))
  action: deny
  message: Deleting files recursively is not allowed.
- name: destructive-disk
  match:
    except: *not-tool-calls
    when: >-
      commands(params).exists(c, c.name.startsWith('mkfs') || c.name in ['wipefs', 'blkdiscard', 'mke2fs', 'mkswap', 'shred']
        || c.name == 'sgdisk' && c.hasFlag(['-Z', '-z', '--zap-all']) || c.name == 'diskutil' && c.verb.startsWith('erase')
        || c.name in ['lvremove', 'vgremove'] || c.name in ['zfs', 'zpool'] && c.verb == 'destroy'
        || (c.writes + (c.name in ['tee', 'shred'] ? c.operands : c.name == 'dd' ? c.operands.filter(o, o.startsWith('of=')) : []))
          .exists(path, path.matches(r'^(of=)?/dev/(sd|hd|vd|xvd|nvme|mmcblk|r?disk|mapper/|md[0-9])')))
  action: deny
  message: Formatting or overwriting a disk is not allowed.
- name: destructive-system
  match:
    except: *not-tool-calls
    when: >-
      commands(params).exists(c, c.forks_itself
        || c.name in ['shutdown', 'reboot', 'poweroff', 'halt'] && !c.hasFlag(['--help', '-c'])
        || c.name == 'systemctl' && c.verb in ['reboot', 'poweroff', 'halt']
        || c.name in ['chmod', 'chown'] && c.hasFlag(['-R', '--recursive']) && ('/' in c.operands || '/*' in c.operands))
  action: deny
  message: Stopping or disabling the machine is not allowed.
- name: destructive-git
  match:
    except: *not-tool-calls
    when: >-
      commands(params, ['git']).exists(c, c.verb == 'push' && !c.hasFlag(['-n', '--dry-run'])
          && (c.hasFlag(['-f', '--force', '--mirror', '-d', '--delete', '--prune'])
            || c.operands.exists(o, o.startsWith('+') || o.startsWith(':') && o != ':'))
        || c.verb == 'reset' && c.hasFlag(['--hard'])
        || c.verb == 'clean' && c.hasFlag(['-f', '--force']) && !c.hasFlag(['-n', '--dry-run'])
        || c.verb == 'restore' && (c.hasFlag(['-W', '--worktree']) || !c.hasFlag(['-S', '--staged', '--help']))
        || c.verb == 'checkout' && (c.hasFlag(['-f', '--force']) || '--' in c.flags && c.args[size(c.args) - 1] != '--'
          || c.operands.exists(o, o in ['.', './', '*', ':/']) || size(c.operands) > 2 && !c.hasFlag(['-b', '-B', '-t', '--track', '--orphan']))
        || c.verb == 'switch' && c.hasFlag(['-f', '--force', '--discard-changes'])
        || c.verb == 'stash' && size(c.operands) > 1 && c.operands[1] in ['clear', 'drop']
        || c.verb == 'branch' && (c.hasFlag(['-D']) || c.hasFlag(['-d', '--delete']) && c.hasFlag(['-f', '--force']))
        || c.verb == 'worktree' && 'remove' in c.operands && c.hasFlag(['-f', '--force'])
        || c.verb == 'update-ref' && c.hasFlag(['-d']) || c.verb == 'reflog' && 'expire' in c.operands
        || c.verb in ['filter-branch', 'filter-repo'])
  action: deny
  message: Discarding commits or uncommitted work is not allowed.
- name: destructive-sql
  match:
    except: *not-tool-calls
    when: >-
      commands(params, ['psql', 'mysql', 'mariadb', 'sqlcmd', 'clickhouse-client', 'cockroach', 'snowsql', 'bq', 'cqlsh', 'sqlite3', 'duckdb'])
        .exists(c, (c.args + [c.input]).exists(text, text.matches(emptying)))
      || commands(params, ['dropdb']).size() > 0 || commands(params, ['mysqladmin']).exists(c, 'drop' in c.operands)
      || commands(params, ['redis-cli']).exists(c, c.operands.exists(o, lower(o) in ['flushall', 'flushdb']))
      || commands(params, ['mongo', 'mongosh']).exists(c, (c.args + [c.input]).exists(text, containsAny(text, ['dropDatabase(', '.drop('])))
      || sql.matches(emptying)
      || commands(params, ['python', 'python3', 'node', 'ruby', 'php', 'perl']).exists(c, (c.args + [c.input])
        .exists(code, code.matches(r'(?i)(exec|query)\w*\(\s*\W{1,4}\s*(drop\s+(table|database|schema)|truncate\s+table)\s')))
  action: deny
  message: Dropping or emptying a table or database is not allowed.
- name: destructive-infrastructure
  match:
    except: *not-tool-calls
    when: >-
      commands(params, ['terraform', 'tofu', 'terragrunt', 'pulumi', 'cdk'])
        .exists(c, 'destroy' in c.operands || c.verb == 'apply' && '-destroy' in c.flags)
      || commands(params, ['helm']).exists(c, c.verb in ['uninstall', 'delete'] && !c.hasFlag(['--dry-run']))
      || commands(params, ['kubectl', 'oc']).exists(c, c.verb == 'delete' && !c.hasFlag(['--dry-run'])
        && (c.hasFlag(['--all', '-A']) || c.operands.exists(o, o.split('/')[0].split(',').exists(kind, kind in [
          'namespace', 'namespaces', 'ns', 'pv', 'pvc', 'persistentvolume', 'persistentvolumes', 'persistentvolumeclaim',
          'persistentvolumeclaims', 'crd', 'crds', 'customresourcedefinition', 'node', 'nodes']))))
      || commands(params, ['aws']).exists(c, c.verb == 's3' && ('rb' in c.operands || 'rm' in c.operands && c.hasFlag(['--recursive']))
        || c.operands.exists(o, o in ['terminate-instances', 'delete-stack', 'delete-cluster', 'delete-bucket', 'delete-table',
          'delete-volume', 'delete-file-system'] || o.startsWith('delete-db-')))
      || commands(params, ['gcloud', 'az', 'eksctl', 'doctl', 'gh']).exists(c, 'delete' in c.operands && c.operands.exists(o, o in [
        'projects', 'instances', 'clusters', 'cluster', 'databases', 'disks', 'group', 'aks', 'vm', 'server', 'droplet', 'repo']))
      || commands(params, ['gsutil']).exists(c, c.verb == 'rb' || c.verb == 'rm' && c.hasFlag(['-r', '-R']))
      || commands(params, ['docker', 'podman']).exists(c, c.verb in ['system', 'volume'] && 'prune' in c.operands)
  action: deny
  message: Tearing down infrastructure is not allowed.
