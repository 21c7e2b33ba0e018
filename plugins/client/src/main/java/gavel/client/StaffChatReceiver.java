package gavel.client;

import gavel.client.protocol.ChatDelivery;
import io.nats.client.Message;
import io.nats.client.MessageHandler;
import java.util.LinkedHashMap;
import java.util.Map;

/** Shows each staff chat message once, and answers with how many people saw it. */
final class StaffChatReceiver implements MessageHandler {
    private static final int REMEMBERED = 1024;

    private final NodeListener listener;
    /** By message id, oldest first. A retry is delivered again with the same id. */
    private final Map<String, Integer> counts = new LinkedHashMap<>();

    StaffChatReceiver(NodeListener listener) {
        this.listener = listener;
    }

    @Override
    public synchronized void onMessage(Message message) {
        ChatDelivery chat = Json.read(message.getData(), ChatDelivery.class);
        int count = counts.computeIfAbsent(chat.id(), id -> listener.onStaffChat(chat));
        if (counts.size() > REMEMBERED) {
            counts.remove(counts.keySet().iterator().next());
        }
        if (message.getReplyTo() != null) {
            message.getConnection().publish(message.getReplyTo(), Json.write(Map.of("delivered", count)));
        }
    }
}
