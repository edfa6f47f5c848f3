name: prompt-injection
description: Holds for approval what a run sends out once it has read both a stranger's text and private data.
defs:
  tainted: "'untrusted' in context.marks && 'private' in context.marks"
  asking: "context.direction != 'response'"
  on_the_web: "context.protocol == 'http' && !(context.connector in ['github', 'stripe', 'slack'])"
  at_a_registry: >-
    params.host.matches('^(registry|proxy|sum|static|index|files|repo1?|deb|conda|api)\\.(npmjs|yarnpkg|golang|crates|pythonhosted|maven|debian|anaconda|nuget)\\.(org|com|io)$')
    || params.host in ['pypi.org', 'rubygems.org']
  in_a_mailbox: >-
    params.host == 'gmail.googleapis.com' || (params.host in ['graph.microsoft.com', 'www.googleapis.com'] && params.path.matches('/(messages|gmail)(/|$)'))
  in_a_drive: >-
    params.host.matches('^(docs|sheets|drive)\\.googleapis\\.com$|^api\\.notion\\.com$|\\.sharepoint\\.com$|\\.dropboxapi\\.com$')
    || (params.host in ['graph.microsoft.com', 'www.googleapis.com'] && params.path.contains('/drive'))
  at_a_search_api: >-
    params.host in ['api.tavily.com', 'api.exa.ai', 'google.serper.dev', 'api.firecrawl.dev', 'r.jina.ai', 's.jina.ai']
  # Rules see getIssue as getissue, so a verb counts at the start of a name even with nothing to end it.
  tool_reads: >-
    lower(context.operation).matches('(^|[_.-])((view|query)([_.-]|$)|get|list|search|read|describe|find|download)')
    && !lower(context.operation).matches('(^|[_.-])(create|update|delete|send|post|write|add|mark|upload)([_.-]|$)')
    && !lower(context.operation).matches('(and|or)(create|update|delete|send|post|write|add|mark|upload)|^(create|update|delete|send|write|upload|listen)')
rules:
# A stranger's text
- name: web-read
  match: {operation: http.request, when: "(on_the_web) && (lower(params.method) == 'get' || (at_a_search_api)) && !(at_a_registry) && !(in_a_drive)"}
  action: mark
  mark: untrusted
- name: github-page-read
  match:
    operation: http.request
    when: >-
      context.connector == 'github' && params.host == 'github.com' && lower(params.method) == 'get'
      && !params.path.matches('/info/refs$|/releases/(latest/)?download/|/archive/|^/login/')
  action: mark
  mark: untrusted
- name: github-discussion-read
  match:
    operation: github.*
    when: context.operation.matches('^github\\.(issue|pull_request|gist)\\.(.*\\.)?(get|list|search)$')
  action: mark
  mark: untrusted
- name: github-graphql-discussion-read
  match: {operation: github.graphql.query, when: "lower(params.query).matches('issue|pullrequest|discussion|comment')"}
  action: mark
  mark: untrusted
- name: outside-tool-read
  match:
    except: [http.request, mcp.*]
    when: >-
      context.protocol == 'mcp' && (asking) && (lower(context.operation).matches('fetch|brows|scrape|crawl|web_?search|search_?web')
      || ((tool_reads) && lower(context.operation).matches('issue|pull_?request|comment|discussion|ticket|mail|inbox')))
  action: mark
  mark: untrusted
- name: web-tool-result
  match: {operation: llm.tool_result, when: "lower(params.tool_name).matches('web_?(fetch|search)|url_context|browse')"}
  action: mark
  mark: untrusted
- name: provider-web-tool
  match: {operation: llm.tool_use, when: "lower(params.name) in ['web_search', 'web_fetch', 'url_context', 'google_search']"}
  action: mark
  mark: untrusted

# Private data. Rein cannot tell a private repository from a public one, so override these two to leave yours out.
- name: github-content-read
  match: {operation: github.*, when: "context.operation.matches('^github\\\\.(content\\\\.get|blob\\\\.get|archive\\\\.get|code\\\\.search)$')"}
  action: mark
  mark: private
- name: git-fetch
  match: {operation: github.git.fetch}
  action: mark
  mark: private
- name: business-read
  match: {when: "context.operation.matches('^(stripe\\\\.[a-z_]+|slack\\\\.(message|file))\\\\.(get|list|search)$')"}
  action: mark
  mark: private
- name: document-read
  match: {operation: http.request, when: "lower(params.method) == 'get' && ((in_a_mailbox) || (in_a_drive))"}
  action: mark
  mark: private
- name: private-tool-read
  match:
    except: [http.request, mcp.*]
    when: >-
      context.protocol == 'mcp' && (asking) && (tool_reads)
      && lower(context.operation).matches('file|content|code|doc|drive|page|mail|inbox|message|query|sql|customer|secret')
  action: mark
  mark: private
- name: key-file-read
  match:
    operation: llm.tool_use
    when: strings(params.input).exists(text, text.matches('(^|[ /])\\.(env|ssh|aws|kube|netrc|npmrc)([ /]|$)'))
  action: mark
  mark: private

# Ways out
- name: web-send
  match:
    operation: http.request
    when: >-
      (on_the_web) && (tainted) && has(params.method) && has(params.host)
      && (!(lower(params.method) in ['get', 'head']) || (!(at_a_registry) && (size(params.query) > 0 || size(params.path) > 200)))
  action: require_approval
  message: This run has read both outside content and private data.
# It is a rule of its own so that no other request's body has to be readable.
- name: web-send-in-get
  match:
    operation: http.request
    when: (on_the_web) && (tainted) && has(params.method) && lower(params.method) in ['get', 'head'] && has(params.body) && params.body != {}
  action: require_approval
  message: This run has read both outside content and private data.
- name: service-send
  match:
    except: [http.request, "*.get", "*.list", "*.search", github.graphql.query, github.git.fetch, slack.auth.test, a2a.task.subscribe]
    when: (context.connector in ['github', 'stripe', 'slack'] || context.protocol == 'a2a') && context.protocol != 'mcp' && (tainted)
  action: require_approval
  message: This run has read both outside content and private data.
- name: tool-send
  match:
    except: [http.request, mcp.resources.read, mcp.prompts.get]
    when: context.protocol == 'mcp' && (asking) && !(tool_reads) && (tainted)
  action: require_approval
  message: This run has read both outside content and private data.
