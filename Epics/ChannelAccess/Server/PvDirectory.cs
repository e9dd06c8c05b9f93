using System.Buffers;
using System.Buffers.Binary;
using System.Collections.Frozen;
using Aia.Epics.ChannelAccess.Protocol;

namespace Aia.Epics.ChannelAccess.Server;

/// <summary>Finds a server's PVs by name, and answers searches for them.</summary>
internal sealed class PvDirectory(IEnumerable<ServedPv> pvs)
{
    private readonly FrozenDictionary<string, ServedPv> _byName = pvs.ToDictionary(pv => pv.Name).ToFrozenDictionary();

    /// <summary>Set once the server is bound.</summary>
    public ushort TcpPort { get; set; }

    public ServedPv? Find(ReadOnlySpan<byte> payload)
    {
        var name = FixedText.Read(payload);
        return _byName.GetValueOrDefault(name)
            ?? (name.LastIndexOf('.') is >= 0 and var dot ? _byName.GetValueOrDefault(name[..dot])?.Field(name[(dot + 1)..]) : null);
    }

    /// <summary>The reply to a datagram of searches; empty if none is ours. A miss is never answered.</summary>
    public void Answer(ReadOnlySpan<byte> datagram, ArrayBufferWriter<byte> reply)
    {
        var version = Header.Version;
        while (Header.TryTake(ref datagram, out var request, out var payload))
        {
            if (request.Command == Command.Version)
            {
                version = version with { Type = request.Type, First = request.First };
            }
            else if (request.Command == Command.Search && Find(payload) is not null)
            {
                if (reply.WrittenCount == 0)
                {
                    version.WriteTo(reply);
                }

                BinaryPrimitives.WriteUInt16BigEndian(Found(request).WriteTo(reply, 8), Header.MinorVersion);
            }
        }
    }

    public Header Found(Header search) => new(Command.Search, TcpPort, 0, Header.Unspecified, search.Second);
}
