using Aia.Epics.ChannelAccess.Protocol;

namespace Aia.Tests.Epics.ChannelAccess;

/// <summary>Stands in for the socket of a circuit.</summary>
internal static class Circuits
{
    /// <summary>False if the circuit was blocked before it had handled everything.</summary>
    public static bool Feed(this Circuit circuit, ReadOnlySpan<byte> bytes)
    {
        for (var count = 0; circuit.Receive(count); bytes = bytes[count..])
        {
            if (bytes.IsEmpty)
            {
                return true;
            }

            var space = circuit.InputSpace().Span;
            count = Math.Min(space.Length, bytes.Length);
            bytes[..count].CopyTo(space);
        }

        return false;
    }

    public static List<Message> Drain(this Circuit circuit)
    {
        List<Message> messages = [];
        while (circuit.TakeOutput() is { IsEmpty: false } bytes)
        {
            messages.AddRange(Message.Parse(bytes.Span));
        }

        return messages;
    }

    public static List<Message> Say(this Circuit circuit, params IEnumerable<Message> messages)
    {
        Assert.True(circuit.Feed(Message.Join(messages)));
        return circuit.Drain();
    }
}
