using Rein.Sidecar.Protocols.Services;

namespace Rein.Sidecar.Protocols.Slack;

/// <summary>Slack's Web API. It takes a write by GET as well, so the HTTP method tells nothing.</summary>
internal static class SlackActions
{
    public static Service Api { get; } = new(new ActionTable("slack", Rows))
    {
        TakesForms = true,
        ValueOf = (name, text) => name switch
        {
            ["limit" or "count" or "length" or "post_at"] => Service.Number(text),
            [var only] when only.StartsWith("is_", StringComparison.Ordinal) || only is "reply_broadcast" or "as_user" =>
                text is "1" or "0" ? text == "1" : Service.Flag(text),
            _ => text,
        },
    };

    private const string Rows = """
        *  /api/auth.test                       auth.test
        *  /api/auth.revoke                     auth.revoke
        *  /api/apps.connections.open           socket.open
        *  /api/team.info                       team.get
        *  /api/emoji.list                      emoji.list

        *  /api/chat.postMessage                message.send
        *  /api/chat.meMessage                  message.send
        *  /api/chat.startStream                message.send
        *  /api/chat.postEphemeral              message.send_ephemeral
        *  /api/chat.scheduleMessage            message.schedule
        *  /api/chat.deleteScheduledMessage     message.unschedule
        *  /api/chat.update                     message.update
        *  /api/chat.appendStream               message.update
        *  /api/chat.stopStream                 message.update
        *  /api/chat.delete                     message.delete
        *  /api/chat.getPermalink               message.get
        *  /api/conversations.history           message.list
        *  /api/conversations.replies           message.list
        *  /api/search.messages                 message.search
        *  /api/search.all                      message.search
        *  /api/assistant.search.context        message.search

        *  /api/conversations.list              channel.list
        *  /api/users.conversations             channel.list
        *  /api/conversations.info              channel.get
        *  /api/conversations.members           channel.member.list
        *  /api/conversations.create            channel.create
        *  /api/admin.conversations.create      channel.create
        *  /api/conversations.open              channel.open
        *  /api/conversations.join              channel.join
        *  /api/conversations.leave             channel.leave
        *  /api/conversations.invite            channel.invite
        *  /api/admin.conversations.invite      channel.invite
        *  /api/conversations.inviteShared      channel.share
        *  /api/conversations.kick              channel.kick
        *  /api/conversations.rename            channel.rename
        *  /api/admin.conversations.rename      channel.rename
        *  /api/conversations.setTopic          channel.set_topic
        *  /api/conversations.setPurpose        channel.set_purpose
        *  /api/conversations.archive           channel.archive
        *  /api/admin.conversations.archive     channel.archive
        *  /api/admin.conversations.bulkArchive  channel.archive
        *  /api/conversations.unarchive         channel.unarchive
        *  /api/admin.conversations.unarchive   channel.unarchive
        *  /api/admin.conversations.delete      channel.delete
        *  /api/admin.conversations.bulkDelete  channel.delete

        *  /api/files.list                      file.list
        *  /api/files.info                      file.get
        *  /api/search.files                    file.search
        *  /api/files.upload                    file.upload
        *  /api/files.getUploadURLExternal      file.upload
        *  /api/files.completeUploadExternal    file.upload
        *  /api/files.sharedPublicURL           file.publish
        *  /api/files.delete                    file.delete
        *  /api/reactions.get                   reaction.get
        *  /api/reactions.add                   reaction.add
        *  /api/reactions.remove                reaction.remove
        *  /api/pins.list                       pin.list
        *  /api/pins.add                        pin.add
        *  /api/pins.remove                     pin.remove
        *  /api/bookmarks.add                   bookmark.add
        *  /api/reminders.add                   reminder.add
        *  /api/canvases.create                 canvas.create
        *  /api/conversations.canvases.create   canvas.create
        *  /api/canvases.edit                   canvas.update
        *  /api/views.open                      view.open
        *  /api/views.update                    view.update
        *  /api/views.publish                   view.publish

        *  /api/users.list                      user.list
        *  /api/users.info                      user.get
        *  /api/users.lookupByEmail             user.get
        *  /api/users.profile.get               user.get
        *  /api/users.profile.set               user.update
        *  /api/admin.users.invite              user.invite
        *  /api/admin.users.remove              user.remove
        *  /api/usergroups.list                 usergroup.list
        *  /api/usergroups.create               usergroup.create
        *  /api/usergroups.update               usergroup.update
        *  /api/usergroups.users.update         usergroup.update
        """;
}
