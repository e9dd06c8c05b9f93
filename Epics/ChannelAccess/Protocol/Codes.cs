namespace Aia.Epics.ChannelAccess.Protocol;

internal enum Command : ushort
{
    Version = 0,
    EventAdd = 1,
    EventCancel = 2,
    Read = 3,
    Write = 4,
    Search = 6,
    EventsOff = 8,
    EventsOn = 9,
    ReadSync = 10,
    Error = 11,
    ClearChannel = 12,
    Beacon = 13,
    NotFound = 14,
    ReadNotify = 15,
    RepeaterConfirm = 17,
    CreateChannel = 18,
    WriteNotify = 19,
    ClientName = 20,
    HostName = 21,
    AccessRights = 22,
    Echo = 23,
    RepeaterRegister = 24,
    CreateChannelFailed = 26,
    ServerDisconnect = 27,
}

internal enum CaStatus : uint
{
    Normal = 1,
    NoMemory = 48,
    TooLarge = 72,
    BadType = 114,
    GetFailed = 152,
    PutFailed = 160,
    BadCount = 176,
    BadMask = 330,
    NoReadAccess = 368,
    NoWriteAccess = 376,
    BadChannelId = 410,
}

[Flags]
internal enum EventMask : ushort
{
    None = 0,
    Value = 1,
    Archive = 2,
    Alarm = 4,
    Property = 8,
}

[Flags]
internal enum AccessRights : uint
{
    None = 0,
    Read = 1,
    Write = 2,
}

/// <summary>The Type of a search: whether a miss is answered.</summary>
internal static class SearchReply
{
    public const ushort OnlyIfFound = 5, Always = 10;
}

/// <summary>The peer broke the protocol, so its circuit must close.</summary>
internal sealed class ProtocolException(string message) : Exception(message);
